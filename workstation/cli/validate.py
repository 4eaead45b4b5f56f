"""`breath validate`: agreement with a reference."""

import csv
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from workstation import RESEARCH_NOTICE
from workstation.analysis.agreement import Agreement
from workstation.analysis.agreement_request import (
    ValidationRequest,
    named_reference,
    pool_by_method,
)
from workstation.analysis.agreement_table import COLUMNS, method_title, number
from workstation.analysis.agreement_trials import STUDY_LENGTHS_S, MethodAgreement, Trial, pool
from workstation.analysis.batch import expand_folders
from workstation.formats import ReadOptions, read_recording, recording_name
from workstation.formats.cells import text_cell
from workstation.formats.output import replacing
from workstation.model import InputError

from .input_options import input_options
from .main import EXIT_SOME_FAILED, EXIT_UNUSABLE
from .method_options import hop_option, set_option, window_option
from .progress import ProgressLine

_FOOTNOTE = (
    "All MAE includes the best guesses of withheld windows; the rest is for shown rates.\n"
    "A recording counts as one person, unless a subject code or a 'person' column says otherwise."
)


def _parse_lengths(
    _context: click.Context, _option: click.Parameter, text: str | None
) -> tuple[float, ...]:
    try:
        return tuple(map(float, text.split(","))) if text else ()
    except ValueError:
        raise click.BadParameter(f"write '{text}' as seconds, such as 20,30,60.") from None


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--reference",
    metavar="CHANNEL|FILE",
    help="A respiration channel, a list of breath times or a table of rates; by default, each "
    "file's marked breaths or its respiration channel.",
)
@click.option(
    "--method", "methods", multiple=True, metavar="NAME", help="Rate method; repeat it to compare."
)
@window_option
@hop_option
@set_option
@click.option("--window-study", is_flag=True, help="Also try windows from 16 to 60 s.")
@click.option(
    "--lengths", metavar="S,S,…", callback=_parse_lengths, help="Also try these window lengths."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    metavar="CSV",
    help="Write each window beside its reference.",
)
@input_options
def command(
    files: tuple[Path, ...],
    reference: str | None,
    methods: tuple[str, ...],
    window_s: float | None,
    hop_s: float | None,
    parameters: dict[str, str],
    window_study: bool,
    lengths: tuple[float, ...],
    as_json: bool,
    output: Path | None,
    read_options: ReadOptions,
    channel: str | None,
) -> None:
    """Compare the breathing rates of FILES, or of the recordings in folders, with a reference."""
    lengths_s = lengths or (STUDY_LENGTHS_S if window_study else ())
    request = ValidationRequest(
        methods, named_reference(reference), channel, window_s, hop_s, parameters, lengths_s
    )
    reference_paths = [Path(reference).resolve()] if reference else []
    paths = [path for path in expand_folders(files) if path.resolve() not in reference_paths]
    request.check(len(paths))
    trials, failures = _run(paths, request, read_options)
    if not trials:
        if not paths:
            raise InputError("The only file is the reference itself; name a recording as well.")
        raise click.exceptions.Exit(EXIT_UNUSABLE)
    results = pool_by_method(trials)
    if as_json:
        report = {"methods": [_method_json(each) for each in results], "failures": failures}
        click.echo(json.dumps(report, indent=2))
    else:
        click.echo(_describe(results))
    if output:
        with replacing(output, [*paths, *reference_paths]) as temporary:
            _write_pairs(temporary, trials)
    if failures:
        raise click.exceptions.Exit(EXIT_SOME_FAILED)


def _run(
    paths: Sequence[Path], request: ValidationRequest, options: ReadOptions
) -> tuple[list[Trial], list[str]]:
    """Return the trials, and a sentence for each file that failed."""
    trials, failures = [], []
    progress = ProgressLine("Validating")
    names = Counter(map(recording_name, paths))
    for done, path in enumerate(paths):
        try:
            recording = read_recording(path, options)
            if names[recording.name] > 1:  # two people's files are often both called ppg.csv
                recording = replace(recording, name=str(path))
            found = request.trials(recording, lambda share: progress((done + share) / len(paths)))  # noqa: B023
            notes = [f"Note on {recording.name}: {remark}" for remark in recording.remarks]
            trials += found
        except InputError as error:
            failures.append(str(error))
            notes = [f"Error: {error}"]
        progress.clear()
        for note in notes:
            click.echo(note, err=True)
    return trials, failures


def _describe(results: list[MethodAgreement]) -> str:
    first = results[0]
    settings, people = first.trials[0].settings, first.agreement.people
    titles = [column.title for column in COLUMNS]
    rows = [
        [method_title(each.method, each.agreement), *_cells(each.agreement), number(each.rcc)]
        for each in results
    ]
    parts = [
        f"Against {first.agreement.reference_label}: {people} "
        f"{'person' if people == 1 else 'people'}, {settings.window_s:g} s windows every "
        f"{settings.hop_s:g} s. Errors are in breaths/min.",
        _aligned([["Method", *titles, "RCC"], *rows]),
    ]
    study = [
        [each.method, f"{at.window_s:g} s", *_cells(at.agreement), number(at.change_bpm)]
        for each in results
        for at in each.lengths
    ]
    if study:
        parts += [
            f"By window length. Change is the distance from the {settings.window_s:g} s result.",
            _aligned([["Method", "Window", *titles, "Change"], *study]),
        ]
    return "\n\n".join([*parts, f"{_FOOTNOTE}\n{RESEARCH_NOTICE}"])


def _cells(found: Agreement) -> list[str]:
    return [column.text(found) for column in COLUMNS]


def _aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )


def _method_json(result: MethodAgreement) -> dict[str, Any]:
    settings = result.trials[0].settings
    return {
        "method": result.method,
        "version": settings.version,
        "window_s": settings.window_s,
        "hop_s": settings.hop_s,
        "parameters": dict(settings.parameters),
        **_agreement_json(result.agreement),
        "rcc": result.rcc,
        "window_lengths": [
            {"window_s": at.window_s, "change_bpm": at.change_bpm, **_agreement_json(at.agreement)}
            for at in result.lengths
        ],
        "recordings": [
            {"recording": trial.recording_name, **_agreement_json(own.agreement), "rcc": own.rcc}
            for trial in result.trials
            for own in [pool([trial])]
        ],
    }


def _agreement_json(found: Agreement) -> dict[str, Any]:
    plot = found.bland_altman
    return {
        "reference": found.reference_label,
        "people": found.people,
        "windows": found.windows,
        "answered_share": found.answered_share,
        "shown": asdict(found.shown) if found.shown else None,
        "guessed": asdict(found.guessed) if found.guessed else None,
        "bland_altman": plot
        and {
            "bias_bpm": plot.bias,
            "sd_bpm": plot.sd,
            "limits_bpm": plot.limits,
            "outside": plot.outside,
        },
        "manual": found.manual,
    }


def _write_pairs(path: Path, trials: list[Trial]) -> None:
    with path.open("w", newline="", encoding="utf-8", errors="replace") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(
            (
                "recording",
                "method",
                "start_s",
                "end_s",
                "rate_bpm",
                "best_guess_bpm",
                "reference_bpm",
            )
        )
        for trial in trials:
            pairs, settings = trial.pairs, trial.settings
            names = text_cell(trial.recording_name), text_cell(settings.method)
            columns = pairs.ends_s, pairs.rates_bpm, pairs.best_guesses_bpm, pairs.reference_bpm
            for end_s, *rates_bpm in zip(*columns, strict=True):
                times = f"{round(end_s - settings.window_s, 6):.12g}", f"{end_s:.12g}"
                rates = ("" if np.isnan(rate_bpm) else f"{rate_bpm:.2f}" for rate_bpm in rates_bpm)
                writer.writerow((*names, *times, *rates))
