"""Simulated samples for the tests to write into files: 40 s at 50 Hz, with a pulse of 72/min."""

import numpy as np

from workstation.model import ACCEL_ROLES, Role
from workstation.simulation import simulate

RATE_HZ = 50.0
_RED, _IR, *_AXES = (
    channel.samples
    for channel in simulate(None, 40, RATE_HZ, (Role.RED, Role.IR, *ACCEL_ROLES)).channels
)
RED, IR = _RED.astype(int), _IR.astype(int)
PULSE = np.round((IR.mean() - IR) * 1.25, 2)
AXES = np.round(_AXES, 4)
TIMES_S = np.arange(len(IR)) / RATE_HZ
BELT = np.round(np.sin(2 * np.pi * TIMES_S / 4), 4)
_PHASES_S = TIMES_S % (60 / 72)
ECG = np.round(
    np.exp(-(((_PHASES_S - 0.2) / 0.015) ** 2)) + 0.25 * np.exp(-(((_PHASES_S - 0.5) / 0.06) ** 2)),
    4,
)


def lines(template, *columns):
    return [
        template.format(*row)
        for row in zip(*(np.asarray(c).tolist() for c in columns), strict=True)
    ]


def roles(recording):
    return [channel.role.value for channel in recording.channels]


def spans(gaps):
    return [(round(gap.start_s, 2), round(gap.end_s, 2)) for gap in gaps]


def assert_holds(recording, samples=PULSE, role="ppg", rate_hz=RATE_HZ):
    channel = recording.channel(role)
    assert channel.role == role
    assert abs(channel.rate_hz / rate_hz - 1) < 1e-3
    assert (channel.timing, recording.gaps) == (None, ())
    np.testing.assert_array_equal(channel.samples[:], samples)
