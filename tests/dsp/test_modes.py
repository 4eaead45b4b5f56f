import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workstation.dsp.modes import decompose, instantaneous
from workstation.dsp.prediction import extended

TIMES_S = np.arange(192) / 6


def tone(hz, phase=0.0, times_s=TIMES_S):
    return np.sin(2 * np.pi * hz * times_s + phase)


@given(st.floats(0.15, 1.0), st.floats(0, 6.28))
def test_a_tones_frequency_and_amplitude_hold_to_the_ends(hz, phase):
    amplitudes, found_hz = instantaneous(3 * tone(hz, phase), 6)
    assert 60 * found_hz == pytest.approx(60 * hz, abs=0.5)
    assert amplitudes == pytest.approx(3, rel=0.05)


@given(st.integers(0, 1000), st.integers(1, 5))
def test_a_prediction_keeps_the_wave_and_stays_in_bounds(seed, stride):
    wave = np.random.default_rng(seed).standard_normal(200).cumsum()
    longer = extended(wave, 300, 12, stride)
    np.testing.assert_array_equal(longer[300:500], wave)
    assert np.abs(longer).max() < 3 * np.abs(wave).max()


@pytest.mark.parametrize("trials", [6, 7])
def test_eemd_leaves_none_of_its_noise_in_the_trend(trials):
    _, trend = decompose(tone(0.25) + TIMES_S / 16, "eemd", trials=trials, mirrored=30)
    # Left-over noise would be 0.07 from one sample to the next.
    assert np.diff(trend, 2).std() < 0.002


def test_a_mask_keeps_a_burst_from_tearing_breathing_between_modes():
    breathing, burst = tone(0.25), 0.4 * tone(1.3) * (np.abs(TIMES_S - 16) < 4)

    def likeness(decomposition):
        modes, _ = decompose(breathing + burst, decomposition, mirrored=30, mask_cycles=1.3 / 6)
        return max(np.corrcoef(mode, breathing)[0, 1] for mode in modes)

    assert likeness("masked") > 0.95 > 0.9 > likeness("emd")
