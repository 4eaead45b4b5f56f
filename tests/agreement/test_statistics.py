import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workstation.analysis.agreement import Pairs, agreement, bland_altman, errors
from workstation.analysis.agreement.trials import Trial, pool
from workstation.analysis.agreement.waves import rcc
from workstation.model import Curve, RateSettings


def numbers(text):
    return np.array(text.split(), dtype=float)


def pairs(person, reference_bpm, rates_bpm, guesses_bpm=None):
    rates_bpm = np.array(rates_bpm, dtype=float)
    guesses_bpm = rates_bpm if guesses_bpm is None else np.array(guesses_bpm, dtype=float)
    ends_s = 32.0 + 8 * np.arange(len(rates_bpm))
    return Pairs(person, "belt", ends_s, np.array(reference_bpm, float), rates_bpm, guesses_bpm)


# Table 1 of Zhao, Gao and Deng 2016, in Hz.
THERMISTOR = numbers(
    ".283 .267 .227 .333 .233 .367 .350 .217 .283 .233 .300 .251 .317 .271 .310 "
    ".171 .250 .242 .322 .261 .257 .150 .168 .337 .263 .225 .213 .172 .268 .232"
)
WAVELET = numbers(
    ".279 .271 .227 .330 .229 .362 .352 .216 .286 .234 .294 .254 .318 .270 .312 "
    ".177 .248 .245 .320 .267 .259 .159 .174 .341 .260 .225 .218 .164 .271 .228"
)
# Table 2 of the EMD paper, in breaths/min. Its fourth accuracy is printed as 0.934.
RESPIRATION = numbers("14.72 12.73 17.51 17.73 19.21 16.46 15.42 13.75 17.74 16.84")
RECONSTRUCTED = numbers("15.43 13.04 16.84 16.57 18.75 17.01 16.39 14.01 18.21 17.71")
ACCURACIES = numbers(".954 .976 .962 .935 .976 .968 .941 .981 .974 .951")


def test_the_wavelet_papers_bland_altman():
    found = bland_altman(THERMISTOR, WAVELET)  # the paper takes the method from the reference
    assert found.bias == pytest.approx(-5.67e-4, abs=5e-7)
    assert found.sd == pytest.approx(0.0041, abs=5e-5)
    assert found.limits == pytest.approx((-0.0086, 0.0075), abs=1e-4)
    assert found.outside == 2


def test_the_wavelet_papers_mean_relative_error():
    found = errors(60 * WAVELET, 60 * THERMISTOR, np.arange(30))
    assert found.relative_error == pytest.approx(0.015, abs=5e-4)


@pytest.mark.parametrize("row", range(10))
def test_the_emd_papers_accuracy(row):
    found = errors(RECONSTRUCTED[[row]], RESPIRATION[[row]], np.zeros(1))
    assert round(found.accuracy, 3) == ACCURACIES[row]


def test_the_correntropy_papers_window_lengths():
    rates_bpm = {25: 15.30, 27: 13.86, 28: 13.26, 29: 12.72}
    by_length = {length_s: pairs("a", [12], [bpm]) for length_s, bpm in rates_bpm.items()}
    settings = RateSettings("any", "1", ("ppg",), 30, 8)
    lengths = pool([Trial("a", settings, pairs("a", [12], [12.48]), (), by_length)]).lengths
    assert [each.change_bpm for each in lengths] == pytest.approx([2.82, 1.38, 0.78, 0.24])


def test_withheld_windows_count_as_unanswered_and_unreferenced_ones_not_at_all():
    found = agreement(
        [pairs("a", [15, 15, 15, 15, None], [16, 13, 20, None, 30], [16, 13, 20, 27, 30])]
    )
    assert (found.windows, found.answered_share) == (4, 0.75)
    assert found.shown.mae_bpm == pytest.approx(8 / 3)
    assert found.shown.rmse_bpm == pytest.approx(np.sqrt(10))
    assert (found.shown.within_1, found.shown.within_2, found.shown.gross) == (1 / 3, 2 / 3, 1 / 3)
    assert found.guessed.mae_bpm == 5
    assert found.bland_altman.bias == pytest.approx(4 / 3)
    assert found.shown.mae_interval_bpm is None


def test_nothing_shown_gives_no_figures():
    found = agreement([pairs("a", [15, 15], [None, None])])
    assert (found.shown, found.bland_altman, found.answered_share) == (None, None, 0)


def test_more_windows_of_the_same_people_do_not_narrow_the_interval():
    def interval(windows, copies=1):
        people = [pairs(f"p{n}", [15] * windows, [15 + n] * windows) for n in range(8)]
        return agreement(people * copies).shown.mae_interval_bpm

    low, high = interval(2)
    assert low < 2.3 and high > 4.7
    assert interval(500) == interval(2, copies=3) == pytest.approx((low, high))


def test_the_interval_covers_the_true_mean_about_as_often_as_it_says():
    chance = np.random.default_rng(0)
    people, covered = np.repeat(np.arange(30), 5), 0
    for _ in range(200):
        off_bpm = np.repeat(chance.uniform(0, 4, 30), 5)
        low, high = errors(15 + off_bpm, np.full(150, 15.0), people).mae_interval_bpm
        covered += low <= 2 <= high
    assert 178 <= covered <= 198


TIMES_S = np.arange(0, 60, 0.1)


@given(st.floats(-2.5, 2.5), st.sampled_from([1e-3, -1, 40]))
def test_rcc_allows_for_delay_scale_and_sign(delay_s, scale):
    def wave(times_s):
        return np.sin(1.5 * times_s) + 0.5 * np.sin(2.3 * times_s)

    delayed = Curve("", TIMES_S[::2], 7 + scale * wave(TIMES_S[::2] - delay_s))
    assert 0.92 < rcc(delayed, Curve("", TIMES_S, wave(TIMES_S))) <= 1 + 1e-9


def test_rcc_of_unlike_or_flat_waves():
    breathing = Curve("", TIMES_S, np.sin(1.5 * TIMES_S))
    assert rcc(Curve("", TIMES_S, np.sin(2.4 * TIMES_S)), breathing) < 0.1
    assert rcc(Curve("", TIMES_S, np.ones(600)), breathing) is None
