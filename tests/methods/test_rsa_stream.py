import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workstation import api
from workstation.simulation import Scenario, simulate
from workstation_plugins.rsa_schmitt.breath_stream import Beat, BreathStream, SchmittTrigger
from workstation_plugins.rsa_schmitt.parameters import Parameters
from workstation_plugins.rsa_schmitt.pulse_stream import PeakFinder

RATE_HZ = 50
PULSE = simulate(Scenario(), 30, RATE_HZ).channels[0].samples


def beats_of(*chunks, **parameters):
    stream = BreathStream(Parameters(**parameters), RATE_HZ)
    return np.array([beat for chunk in chunks for beat in stream.feed(chunk) if beat.sign == 1])


def test_sample_by_sample_is_the_same_to_the_last_bit():
    assert len(beats_of(PULSE)) >= 35
    np.testing.assert_array_equal(beats_of(*PULSE[:, None]), beats_of(PULSE))


@given(st.lists(st.integers(0, len(PULSE)), max_size=12))
def test_any_chunks_are_the_same_to_the_last_bit(cuts):
    np.testing.assert_array_equal(beats_of(*np.split(PULSE, sorted(cuts))), beats_of(PULSE))


def test_memory_does_not_grow():
    stream, sizes = BreathStream(Parameters(), RATE_HZ), []
    for _ in range(40):
        stream.feed(PULSE)
        sizes.append(len(pickle.dumps(stream)))
    assert max(sizes[20:]) <= max(sizes[:3]) + 16


def test_the_plugin_feeds_each_sample_once(monkeypatch):
    fed, feed = [], PeakFinder.feed
    monkeypatch.setattr(PeakFinder, "feed", lambda self, x: fed.append(len(x)) or feed(self, x))
    api.analyze(simulate(Scenario(), 160, RATE_HZ), "rsa-schmitt")
    assert sum(fed) == 160 * RATE_HZ


def test_beats_are_timed_between_samples():
    steady = Scenario(
        pulse_bpm=67,
        interval_modulation=0,
        interval_variation=0,
        amplitude_modulation=0,
        baseline_modulation=0,
        noise=0,
    )
    times_s = beats_of(simulate(steady, 30, RATE_HZ).channels[0].samples)[4:, 0]
    assert np.diff(times_s) == pytest.approx(60 / 67, abs=0.002)  # samples are 0.02 s apart


def test_the_interval_rule_recovers_after_a_missed_beat():
    before_s, missed_s, after_s = beats_of(PULSE)[14:17, 0]
    wave = PULSE.copy()
    first, stop = round((missed_s - 0.25) * RATE_HZ), round((after_s - 0.25) * RATE_HZ)
    wave[first:stop] = np.linspace(wave[first], wave[stop], stop - first)
    beats = beats_of(wave)
    pulses_bpm = beats[beats[:, 0] > before_s, 3]
    assert 1 <= np.isnan(pulses_bpm[:3]).sum() <= 2
    assert pulses_bpm[3:] == pytest.approx(72, abs=6)


def test_the_floor_refuses_a_faint_wave():
    assert len(beats_of(PULSE, floor=1.0)) >= 35
    assert len(beats_of(PULSE / 100, floor=1.0)) == 0


def test_the_trigger_ignores_small_reversals():
    trigger = SchmittTrigger(threshold_steps=0, min_threshold_bpm=2)
    pulses_bpm = [60, 63, 62, 66, 65, 61, 62, 58, 59, 64]
    beats = [trigger.feed(Beat(t, 1, 1, bpm)) for t, bpm in enumerate(pulses_bpm)]
    edges = [(beat.edge, beat.edge_s) for beat in beats if beat.edge]
    assert edges == [(-1, pytest.approx(4.25)), (1, pytest.approx(8.2))]


def test_a_paced_heart_shows_nothing():
    paced = Scenario(
        interval_modulation=0, interval_variation=0, amplitude_modulation=0, baseline_modulation=0
    )
    estimates = api.analyze(simulate(paced, 120), "rsa-schmitt").estimates
    assert not any(each.rate_bpm for each in estimates)


def test_fibrillation_shows_nothing():
    recording = simulate(Scenario(interval_variation=0.22), 120)
    assert not any(each.rate_bpm for each in api.analyze(recording, "rsa-schmitt").estimates)


def test_mains_hum_as_large_as_the_pulse_does_no_harm():
    recording = simulate(Scenario(), 40)
    channel = recording.channels[0]
    hum = 0.5 * np.sin(2 * np.pi * 50 * np.arange(5000) / 125)
    humming = replace(recording, channels=(replace(channel, samples=channel.samples + hum),))
    assert api.explain(humming, 8, "rsa-schmitt").rate_bpm == pytest.approx(15, abs=0.5)
