import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workstation.model import Channel, Gap, InputError, Recording, Role, Timing, clock_text


def timed(times_s, samples, rate_hz, gaps=()):
    timing = Timing(np.arange(len(times_s)), np.asarray(times_s))
    return Channel("ppg", Role.PPG, rate_hz, np.asarray(samples), timing=timing, gaps=gaps)


def test_reading_beyond_the_ends_and_infinities_give_nan():
    channel = Channel("ppg", Role.PPG, 10, np.array([1, np.inf, 3]))
    np.testing.assert_array_equal(channel.read(-1, 4), [np.nan, 1, np.nan, 3, np.nan])


def test_a_drifting_clock_neither_shifts_nor_damps_the_pulse():
    times_s = np.arange(1000) / 25.25
    channel = timed(times_s, np.sin(2 * np.pi * 2 * times_s), 25)
    expected = np.sin(2 * np.pi * 2 * np.arange(2, 980) / 25)
    np.testing.assert_allclose(channel.read(2, 980), expected, atol=0.004)


def test_nothing_is_drawn_across_a_gap_or_before_a_late_start():
    times_s = np.append(1.02 + np.arange(20) / 10, 5.04 + np.arange(20) / 10)
    channel = timed(times_s, np.repeat([1.0, 1000.0], 20), 10, (Gap(3.02, 5.04),))
    expected = np.repeat([np.nan, 1, np.nan, 1000], [10, 20, 20, 20])
    np.testing.assert_array_equal(channel.read(0, channel.grid_length), expected)
    np.testing.assert_array_equal(channel.sample_times_s(0, 40), times_s)


@given(st.integers(0, 1000), st.integers(1, 299))
def test_reading_in_pieces_gives_the_same_values(seed, cut):
    chance = np.random.default_rng(seed)
    times_s = np.cumsum(chance.uniform(0.005, 0.035, 300)) + (np.arange(300) >= 120)
    gap = Gap(times_s[119] + 0.02, times_s[120])
    channel = timed(times_s, chance.standard_normal(300), 50, (gap,))
    pieces = np.append(channel.read(0, cut), channel.read(cut, 400))
    np.testing.assert_array_equal(pieces, channel.read(0, 400))


def test_a_channel_is_found_by_name_in_any_case_or_by_role():
    channel = Channel("Pleth", Role.PPG, 10, np.zeros(3))
    recording = Recording("r", (channel,))
    assert recording.channel("PLETH") is recording.channel("ppg") is channel
    with pytest.raises(InputError, match="no channel 'ecg'; choose one of Pleth"):
        recording.channel("ecg")


@pytest.mark.parametrize(
    ("time_s", "decimals", "text"),
    [(0, 0, "0:00"), (59.96, 1, "1:00.0"), (3599.7, 0, "1:00:00"), (-2.5, 2, "−0:02.50")],
)
def test_clock_text(time_s, decimals, text):
    assert clock_text(time_s, decimals) == text
