import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from workstation.analysis.views.envelope import envelope_of
from workstation.model import Channel, Gap, Role


@given(st.integers(0, 599_999), st.integers(100, 2000))
def test_a_single_sample_peak_survives_any_zoom(index, columns):
    samples = np.zeros(600_000)
    samples[index] = -7
    times_s, values = envelope_of(Channel("ppg", Role.PPG, 100, samples)).trace(0, 6000, columns)
    assert values.min() == -7
    assert abs(times_s[values.argmin()] - index / 100) <= 6000 / columns + 0.03
    assert len(values) <= 2 * columns + 2


def test_a_gap_is_a_break_and_a_short_stretch_keeps_its_samples():
    channel = Channel("ppg", Role.PPG, 10, np.arange(100.0), gaps=(Gap(3, 3.2),))
    times_s, values = envelope_of(channel, 2.8, 3.4).trace(0, 10, 500)
    np.testing.assert_array_equal(values, [28, 29, np.nan, np.nan, 32, 33])
    np.testing.assert_allclose(times_s, np.arange(28, 34) / 10)
