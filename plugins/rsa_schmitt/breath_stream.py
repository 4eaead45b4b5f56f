"""Heartbeats in, breaths out, in constant memory."""

import math
from collections import deque
from statistics import median
from typing import NamedTuple

from workstation.model import FloatArray

from .parameters import Parameters
from .pulse_stream import LONGEST_INTERVAL_S, BeatPicker, Peak, PeakFinder

_STEPS_REMEMBERED = 14


class Beat(NamedTuple):
    """`pulse_bpm` is NaN if the interval that it ends broke the 50% rule.

    `edge` is 1 or -1 if it switched the trigger up or down, which happened at `edge_s`; else 0.
    `maximum` is the running maximum that it was held against, and `switch_bpm` the pulse rate at
    which the trigger would have switched.
    """

    time_s: float
    height: float
    sign: int
    pulse_bpm: float
    maximum: float = math.nan
    switch_bpm: float = math.nan
    edge: int = 0
    edge_s: float = math.nan


class SchmittTrigger:
    """Switches when the pulse rate has turned back from its extreme by more than a threshold."""

    def __init__(self, threshold_steps: float, min_threshold_bpm: float) -> None:
        self._threshold_steps, self._min_threshold_bpm = threshold_steps, min_threshold_bpm
        self._steps_bpm: deque[float] = deque(maxlen=_STEPS_REMEMBERED)
        self._last: Beat | None = None
        self._direction = 0
        self._extreme_bpm = 0.0

    def feed(self, beat: Beat) -> Beat:
        """Return the beat, with its edge if it makes one."""
        last, self._last = self._last, beat
        if last is None or beat.time_s - last.time_s > 2 * LONGEST_INTERVAL_S:
            self._steps_bpm.clear()
            self._direction, self._extreme_bpm = 1, beat.pulse_bpm
            return beat
        step_bpm = beat.pulse_bpm - last.pulse_bpm
        self._steps_bpm.append(abs(step_bpm))
        threshold_bpm = max(
            self._threshold_steps * median(self._steps_bpm), self._min_threshold_bpm
        )
        beat = beat._replace(switch_bpm=self._extreme_bpm - self._direction * threshold_bpm)
        reversal_bpm = self._direction * (self._extreme_bpm - beat.pulse_bpm)
        if reversal_bpm < 0:
            self._extreme_bpm = beat.pulse_bpm
        if reversal_bpm <= threshold_bpm:
            return beat
        self._direction, self._extreme_bpm = -self._direction, beat.pulse_bpm
        overshoot = (reversal_bpm - threshold_bpm) / max(
            abs(step_bpm), reversal_bpm - threshold_bpm
        )
        edge_s = beat.time_s - overshoot * (beat.time_s - last.time_s)
        return beat._replace(edge=self._direction, edge_s=edge_s)


class _Chain:
    """From the peaks of one sign to the trigger."""

    def __init__(self, settings: Parameters) -> None:
        self._picker = BeatPicker(settings.peak_share, settings.floor, settings.tolerance)
        self._trigger = SchmittTrigger(settings.threshold_steps, settings.min_threshold_bpm)
        self._tolerance = settings.tolerance
        self._last_s = -math.inf
        self._last_interval_s = math.inf

    def feed(self, peak: Peak) -> Beat | None:
        if not self._picker.is_beat(peak):
            return None
        interval_s, previous_s = peak.time_s - self._last_s, self._last_interval_s
        # Even a refused interval is the next one's yardstick, so a missed beat costs only two.
        self._last_s, self._last_interval_s = peak.time_s, interval_s
        beat = Beat(*peak, pulse_bpm=math.nan, maximum=self._picker.running_maximum)
        if interval_s > LONGEST_INTERVAL_S or abs(interval_s / previous_s - 1) > self._tolerance:
            return beat
        return self._trigger.feed(beat._replace(pulse_bpm=60 / interval_s))


class BreathStream:
    """The whole device. Feed it one sample or any chunks: the beats are the same to the last bit.

    It cannot know which way up the wave is, so it follows both, and each beat carries its sign.
    """

    def __init__(self, settings: Parameters, rate_hz: float, first_index: int = 0) -> None:
        self.peaks = PeakFinder(
            rate_hz,
            first_index,
            settings.average_s,
            settings.average_passes,
            of_slope=settings.beat_at == "upstroke",
        )
        self._chains = {1: _Chain(settings), -1: _Chain(settings)}

    def feed(self, samples: FloatArray) -> list[Beat]:
        """Return the beats that these samples complete."""
        beats = (self._chains[peak.sign].feed(peak) for peak in self.peaks.feed(samples)[1])
        return [beat for beat in beats if beat]
