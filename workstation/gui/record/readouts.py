"""The numbers and words of a live sensor."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QLayout

from workstation.acquisition.reading import Reading

from ..widgets import STRETCH, ElidedLabel, IconLabel, column, label, row, set_tone

DASHES = "--"


@dataclass(frozen=True)
class Limits:
    """Breathing rates outside these are highlighted."""

    low_bpm: float
    high_bpm: float


class Readouts:
    """The labels, and two ways to arrange them."""

    def __init__(self, *, compact: bool) -> None:
        self._compact = compact
        self.rate = label(DASHES, "huge")
        self.rate_note = ElidedLabel(look="heading")
        self.advice = label("", "muted", wrap=True)
        self.pulse = label(DASHES, "heading" if compact else "large")
        self.quality = ElidedLabel(look="heading" if compact else "title")
        self._quality_icon = IconLabel("info", 18 if compact else 24)
        self.rate.setStyleSheet(f"font-size: {52 if compact else 150}px")
        if not compact:
            self.pulse.setStyleSheet("font-size: 48px")
        for name, widget in (
            ("Breathing rate", self.rate),
            ("Pulse rate", self.pulse),
            ("Signal quality", self.quality),
        ):
            widget.setAccessibleName(name)

    def layout(self) -> QLayout:
        quality = row(self._quality_icon, (self.quality, 1), spacing=6)
        if self._compact:
            pulse = row(label("Pulse", "muted"), _per_minute(self.pulse, 0), spacing=4)
            beside = column(STRETCH, pulse, quality, STRETCH, spacing=4)
            numbers = row((_per_minute(self.rate, 10), 1), (beside, 1))
            return column(STRETCH, numbers, self.rate_note, STRETCH, spacing=0)
        self.advice.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.advice.setMinimumHeight(52)
        breathing = (label("Breathing rate", "heading"), _per_minute(self.rate, 32), self.rate_note)
        return column(
            column(*breathing, self.advice, spacing=4),
            STRETCH,
            column(label("Pulse rate", "heading"), _per_minute(self.pulse, 9), spacing=0),
            STRETCH,
            column(label("Signal quality", "heading"), quality),
            STRETCH,
        )

    def show(self, reading: Reading, limits: Limits | None) -> None:
        shown_bpm = None if reading.rate_bpm is None else round(reading.rate_bpm)
        note, tone = _note_on(reading, shown_bpm, limits)
        self.rate.setText(DASHES if shown_bpm is None else str(shown_bpm))
        self.rate.setEnabled(shown_bpm is not None)
        set_tone(self.rate, tone if tone == "danger" else "")
        self.rate_note.setText(note)
        set_tone(self.rate_note, tone)
        advice = reading.advice
        if reading.uncertainty_bpm is not None:
            advice = f"Expected error: {reading.uncertainty_bpm:.1f}/min."
        self.advice.setText(advice)
        self.rate.setAccessibleDescription(f"{self.rate.text()} {note} {advice}")
        self.pulse.setText(f"{reading.pulse_bpm:.0f}" if reading.pulse_bpm else DASHES)
        self.pulse.setEnabled(bool(reading.pulse_bpm))
        self.quality.setText(reading.quality)
        tone = "warning" if reading.is_poor else "good" if reading.pulse_bpm else ""
        set_tone(self.quality, tone)
        self._quality_icon.set_icon(tone or "info", tone or "muted")


def _per_minute(number: QLabel, descent_px: int) -> QLayout:
    unit = label("/min", "muted")
    unit.setAlignment(Qt.AlignmentFlag.AlignBottom)
    unit.setContentsMargins(0, 0, 0, descent_px)
    return row(number, unit, STRETCH, spacing=5)


def _note_on(reading: Reading, shown_bpm: int | None, limits: Limits | None) -> tuple[str, str]:
    if reading.countdown_s is not None:
        return f"{reading.reason}: {reading.countdown_s} s to go", "info"
    if shown_bpm is None:
        return reading.reason, "warning"
    if limits and shown_bpm > limits.high_bpm:
        return f"▲ Above your limit of {limits.high_bpm:g}/min", "danger"
    if limits and shown_bpm < limits.low_bpm:
        return f"▼ Below your limit of {limits.low_bpm:g}/min", "danger"
    return "Within your limits" if limits else "", ""
