import numpy as np
import pytest

from workstation import api
from workstation.model import ACCEL_ROLES, Channel, Recording

TIMES_S = np.arange(1600) / 10
NOISE = np.random.default_rng(0).normal(size=(3, len(TIMES_S)))


def tone(rate_bpm):
    return np.sin(2 * np.pi * rate_bpm / 60 * TIMES_S)


def estimates_of(axes_g, size_of_g=1.0):
    axes = size_of_g * (axes_g + np.array([[0], [0], [1]]))
    channels = tuple(Channel(r, r, 10.0, axis) for r, axis in zip(ACCEL_ROLES, axes, strict=True))
    return api.analyze(Recording("trunk", channels), window_s=32).estimates


@pytest.mark.parametrize("size_of_g", [1.0, 9.81, 16384.0])
def test_the_turns_of_a_walk_are_not_shown_as_breathing(size_of_g):
    walk = np.array([0.2 * tone(11), 0.05 * tone(52), 0.08 * tone(104)]) + 0.002 * NOISE
    assert {each.reason for each in estimates_of(walk, size_of_g)} == {"movement"}


def test_breathing_is_shown_beside_a_larger_sway():
    sway = 0.001 * NOISE[0].cumsum()
    axes = np.array([sway + 0.002 * tone(17), 0.7 * sway - 0.001 * tone(17), 0 * sway])
    shown = [e.rate_bpm for e in estimates_of(axes + 0.0003 * NOISE[::-1]) if e.rate_bpm]
    assert len(shown) >= 14
    assert shown == pytest.approx([17] * len(shown), abs=1)


def test_sway_alone_is_seldom_shown():
    sways = 0.001 * np.random.default_rng(1).normal(size=(6, *NOISE.shape)).cumsum(axis=-1)
    assert np.mean([bool(e.rate_bpm) for sway in sways for e in estimates_of(sway)]) < 0.05
