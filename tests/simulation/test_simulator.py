import numpy as np
import pytest
from scipy.signal import find_peaks

from workstation.dsp.spectra import peak_hz, power_spectrum
from workstation.model import ACCEL_ROLES, Role
from workstation.simulation import Scenario, Simulator, simulate

QUIET = dict.fromkeys(
    (
        "amplitude_modulation",
        "baseline_modulation",
        "interval_modulation",
        "interval_variation",
        "amplitude_variation",
        "drift",
        "noise",
    ),
    0.0,
)


def wave_of(role=Role.PPG, **scenario):
    return simulate(Scenario(**QUIET | scenario), 120, 500, (role,)).channels[0].samples


def rhythm_bpm(samples, rate_hz):
    return 60 * peak_hz(*power_spectrum(samples, rate_hz), (0.05, 0.55))


def test_the_pulse_rises_fast_falls_slowly_and_has_its_rate():
    wave = wave_of(pulse_bpm=90)[1000:]
    assert np.diff(find_peaks(wave, height=0.8)[0]).mean() / 500 == pytest.approx(60 / 90, rel=1e-3)
    assert np.diff(wave).max() > -1.5 * np.diff(wave).min()


@pytest.mark.parametrize("kind", ["amplitude", "baseline", "interval"])
def test_each_modulation_can_be_set_alone(kind):
    wave = wave_of(breathing_bpm=11, **{f"{kind}_modulation": 0.1})
    peaks = find_peaks(wave, prominence=0.5)[0][2:]
    series = np.diff(peaks) if kind == "interval" else wave[peaks]
    assert rhythm_bpm(series, 500 / np.diff(peaks).mean()) == pytest.approx(11, abs=0.2)
    assert (np.std(np.diff(peaks)) / 500 > 0.02) == (kind == "interval")


def test_photodiode_counts_fall_in_systole_with_the_set_ratio():
    red, infrared = (wave_of(role, ratio_of_ratios=0.7) for role in (Role.RED, Role.IR))
    assert np.corrcoef(infrared, wave_of())[0, 1] < -0.99
    assert (red.std() / red.mean()) / (infrared.std() / infrared.mean()) == pytest.approx(
        0.7, abs=0.02
    )


def test_acceleration_is_gravity_tilted_by_breathing():
    axes = np.array([wave_of(role, breathing_bpm=22) for role in ACCEL_ROLES])
    assert np.linalg.norm(axes, axis=0) == pytest.approx(1, abs=0.02)
    assert rhythm_bpm(axes[1], 500) == pytest.approx(22, abs=0.1)


def test_movement_clipping_and_dropouts_stay_in_their_spans():
    clean = wave_of()
    spoiled = wave_of(movements=((10, 20),), clippings=((30, 40),), dropouts=((50, 51),))
    assert set(np.flatnonzero(spoiled != clean) // 5000) == {1, 3, 5}
    assert spoiled[5000:10000].std() > 5 * clean.std()
    assert np.mean(spoiled[15000:20000] == spoiled[15000:20000].max()) > 0.2
    assert np.isnan(spoiled).sum() == 500


def test_pieces_join_without_a_seam():
    scenario = Scenario(noise=0)
    in_pieces = Simulator(scenario, 100)
    pieces = np.vstack([in_pieces.take(count, (Role.PPG,)) for count in (1, 0, 7, 992, 2000)])
    np.testing.assert_allclose(pieces, Simulator(scenario, 100).take(3000, (Role.PPG,)), atol=1e-9)
