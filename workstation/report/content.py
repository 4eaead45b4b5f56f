"""What the report says, as HTML. Every piece of text is escaped here, as it goes in."""

from collections.abc import Iterable, Sequence
from html import escape
from string import Template

from workstation import __version__
from workstation.analysis.agreement import Agreement
from workstation.analysis.summary import RateSummary, summarize
from workstation.folders import resource_path
from workstation.model import RateResult, Recording, clock_text

_MAX_LISTED = 60

Row = tuple[str, str]


def report_html(
    recording: Recording,
    result: RateResult,
    agreement: Agreement | None,
    trend_html: str,
    waves_html: str,
) -> str:
    summary = summarize(result.estimates)
    notes = f'<p class="notes">{escape(recording.notes)}</p>' if recording.notes.strip() else ""
    sections = {
        "Agreement with the reference": _table(_agreement_rows(agreement)) if agreement else "",
        "Markers and gaps": _table(_event_rows(recording, result)),
        "Notes": notes,
        "Method": _table(_method_rows(recording, result)),
    }
    template = Template(resource_path("report/template.html").read_text("utf-8"))
    return template.substitute(
        identity=_table(_identity_rows(recording, result)),
        headlines=_headlines(summary),
        withheld=escape(_withheld_sentence(summary)),
        trend=trend_html,
        waves=waves_html,
        sections="".join(f"<h4>{title}</h4>{body}" for title, body in sections.items() if body),
    )


def _table(rows: Iterable[Row]) -> str:
    cells = "".join(
        f'<tr><td class="name" width="150">{escape(name)}</td><td>{escape(text)}</td></tr>'
        for name, text in rows
        if text
    )
    return f'<table width="100%" cellspacing="0">{cells}</table>' if cells else ""


def _identity_rows(recording: Recording, result: RateResult) -> list[Row]:
    channel, unknown = recording.channel(result.settings.channels[0]), "not recorded"
    started_at, start = recording.started_at, unknown
    if started_at:
        start = started_at.isoformat(" ", "seconds").replace("+", " UTC+")
        start = f"{start[:19]} UTC{start[19:]}" if start[19:20] == "-" else start
    findings = {finding.kind: finding.summary for finding in recording.findings}
    return [
        ("Subject code", recording.subject_code or unknown),
        ("Recording", recording.name),
        ("Started", start),
        (
            "Length",
            f"{clock_text(recording.duration_s)} ({'h:' * (recording.duration_s >= 3600)}min:s)",
        ),
        ("Device", recording.device or channel.sensor or unknown),
        ("Body region", channel.region or unknown),
        ("Strap fit", findings.get("fit", "not checked")),
        ("Region comparison", findings.get("regions", "")),
    ]


def _headlines(summary: RateSummary) -> str:
    rate, spread = "not measured", "no window could be trusted"
    if summary.range_bpm:
        rate = f"{summary.median_bpm:.1f} /min"
        spread = "median; from {:.1f} to {:.1f}".format(*summary.range_bpm)
    pulse = f"{summary.pulse_bpm:.0f} /min" if summary.pulse_bpm else "– –"
    # Rounding must never turn "nearly all" into "all".
    share = f"{100 * summary.shown // summary.windows}%"
    figures = (
        ("Breathing rate", rate, spread),
        ("Share of time measured", share, f"{summary.shown} of {summary.windows} windows"),
        ("Pulse rate", pulse, "median" if summary.pulse_bpm else "not measured"),
    )
    return "".join(
        f'<td width="33%" style="padding: 8px 12px"><span class="name">{name}</span><br>'
        f'<span class="figure">{figure}</span><br><span class="small">{detail}</span></td>'
        for name, figure, detail in figures
    )


def _withheld_sentence(summary: RateSummary) -> str:
    reasons = ", ".join(f"{reason} ({count})" for reason, count in summary.reasons)
    sentences = [f"Windows withheld: {reasons}."] if reasons else []
    if summary.manual:
        sentences.append(
            f"Manual: {summary.manual} of the windows were steered or excluded by hand."
        )
    return " ".join(sentences)


def _agreement_rows(agreement: Agreement) -> list[Row]:
    shown, limits = agreement.shown, agreement.bland_altman
    rows = [
        (
            "Reference",
            agreement.reference_label + (" (manual edits or exclusions apply)" * agreement.manual),
        ),
        ("Answered", f"{agreement.answered_share:.0%} of {agreement.windows} reference windows"),
    ]
    if shown:
        rows += [
            ("Error", f"mean absolute {shown.mae_bpm:.2f}/min, RMS {shown.rmse_bpm:.2f}/min"),
            (
                "Close to it",
                f"{shown.within_1:.0%} within 1/min, {shown.within_2:.0%} within 2/min",
            ),
        ]
    if limits:
        bounds = "{:+.2f} to {:+.2f}".format(*limits.limits)
        rows.append(("Bland–Altman", f"bias {limits.bias:+.2f}/min, 95% limits {bounds}/min"))
    return rows


def _event_rows(recording: Recording, result: RateResult) -> Sequence[Row]:
    events = [(m.time_s, clock_text(m.time_s), f"Marker: {m.label}") for m in recording.markers]
    stretches = (
        ("Gap", recording.channel(result.settings.channels[0]).gaps),
        ("Excluded by hand", recording.exclusions),
    )
    for kind, gaps in stretches:
        events += [
            (
                gap.start_s,
                f"{clock_text(gap.start_s)} to {clock_text(gap.end_s)}",
                f"{kind}: {gap.reason}" if gap.reason else kind,
            )
            for gap in gaps
        ]
    rows = [(when, what) for _, when, what in sorted(events)]
    left_out = len(rows) - _MAX_LISTED
    return [*rows[:_MAX_LISTED], ("…", f"and {left_out} more")] if left_out > 0 else rows


def _method_rows(recording: Recording, result: RateResult) -> list[Row]:
    settings = result.settings
    rate_hz = recording.channel(settings.channels[0]).rate_hz

    def listed(values: Iterable[tuple[str, object]]) -> str:
        return ", ".join(f"{name}={value}" for name, value in values)

    overrides = [
        f"{listed(values.items())} at {clock_text(start_s)}"
        for start_s, values in sorted(settings.overrides.items())
    ]
    return [
        ("Method", f"{settings.method} {settings.version}, in Breath Workstation {__version__}"),
        ("Signal", f"{', '.join(settings.channels)} at {rate_hz:.5g} Hz"),
        ("Windows", f"{settings.window_s:g} s, every {settings.hop_s:g} s"),
        ("Parameters", listed(settings.parameters.items()) or "none"),
        ("Manual overrides", "; ".join(overrides)),
        ("On reading the file", " ".join(recording.remarks)),
    ]
