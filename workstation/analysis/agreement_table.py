"""The columns of the agreement table, which the command line and the window share."""

from collections.abc import Callable
from dataclasses import dataclass

from .agreement import GROSS_ERROR_BPM, MIN_PEOPLE_FOR_INTERVAL, Agreement, Errors

NO_VALUE = "–"


@dataclass(frozen=True)
class Column:
    title: str
    meaning: str
    text: Callable[[Agreement], str]


def number(value: float | None) -> str:
    return NO_VALUE if value is None else f"{value:.2f}"


def _of_shown(text: Callable[[Errors], str]) -> Callable[[Agreement], str]:
    return lambda found: text(found.shown) if found.shown else NO_VALUE


def _interval(errors: Errors) -> str:
    return "{:.2f}–{:.2f}".format(*errors.mae_interval_bpm) if errors.mae_interval_bpm else NO_VALUE


INTERVAL = Column(
    "95% interval",
    f"Of the MAE, by resampling people; it needs {MIN_PEOPLE_FOR_INTERVAL} of them",
    _of_shown(_interval),
)

COLUMNS = (
    Column(
        "Answered",
        "The share of the windows with a reference for which a rate was shown",
        lambda found: f"{found.answered_share:.0%} of {found.windows}",
    ),
    Column("MAE", "Mean absolute error, /min", _of_shown(lambda e: number(e.mae_bpm))),
    INTERVAL,
    Column("RMSE", "Root mean square error, /min", _of_shown(lambda e: number(e.rmse_bpm))),
    Column("≤1", "The share within 1/min", _of_shown(lambda e: f"{e.within_1:.0%}")),
    Column("≤2", "The share within 2/min", _of_shown(lambda e: f"{e.within_2:.0%}")),
    Column(
        f">{GROSS_ERROR_BPM:g}",
        f"The share more than {GROSS_ERROR_BPM:g}/min off",
        _of_shown(lambda e: f"{e.gross:.0%}"),
    ),
    Column(
        "Bias",
        "The mean of method minus reference, /min",
        lambda found: f"{found.bland_altman.bias:+.2f}" if found.bland_altman else NO_VALUE,
    ),
    Column(
        "Limits",
        "Bland–Altman limits of agreement: the bias ± 1.96 SD, /min",
        lambda found: (
            "{:+.1f} to {:+.1f}".format(*found.bland_altman.limits)
            if found.bland_altman
            else NO_VALUE
        ),
    ),
    Column(
        "All MAE",
        "Mean absolute error of the best guesses, shown or withheld, /min",
        lambda found: number(found.guessed.mae_bpm if found.guessed else None),
    ),
)


def method_title(method: str, found: Agreement) -> str:
    return f"{method} (manual)" if found.manual else method
