"""Simulated pulse waves, and what the tests of fusion do with them."""

import numpy as np
import pytest

from workstation import api
from workstation.model import Channel, Recording, Role
from workstation.simulation import Scenario, Simulator, simulate

STILL = Scenario(amplitude_modulation=0, baseline_modulation=0, interval_modulation=0)
EVENTFUL = Scenario(breathing_variation=0.1, noise=0.05, movements=((100, 110),), seed=4)


def recording_of(samples, rate_hz, gaps=()):
    return Recording("test", (Channel("ppg", Role.PPG, rate_hz, samples, gaps=gaps),))


def samples_of(scenario, duration_s, rate_hz=125.0):
    return simulate(scenario, duration_s, rate_hz).channels[0].samples


def estimates_of(samples, rate_hz=125.0, **options):
    return api.analyze(recording_of(samples, rate_hz), "fusion", **options).estimates


def joined(first, second, each_s=120):
    simulator = Simulator(first, 125.0)
    before = simulator.take(125 * each_s, [Role.PPG])
    simulator.scenario = second
    return np.concatenate([before, simulator.take(125 * each_s, [Role.PPG])])[:, 0]


def assert_same(found, wanted, tolerance=1e-4):
    assert [each.reason for each in found] == [each.reason for each in wanted]
    for field in ("best_guess_bpm", "uncertainty_bpm", "pulse_bpm"):
        expected = pytest.approx([getattr(each, field) for each in wanted], abs=tolerance)
        assert [getattr(each, field) for each in found] == expected
