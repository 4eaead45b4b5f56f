"""Analyses a sensor while it runs, with the code and the defaults of `breath analyze`."""

import itertools
import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from workstation.model import (
    PULSE_ROLES,
    Channel,
    Estimate,
    InputError,
    RateSettings,
    Reason,
    Recording,
    Signal,
)

from .arrivals import host_time_s
from .sensor import Sensor
from .track import Track

if TYPE_CHECKING:
    from workstation.analysis.rates import RateRun

_EVERY_S = 0.5
_ROUNDS_PER_PULSE_CHECK = 2
_PULSE_WINDOW_S = 10.0
# Importing the analysis takes seconds, which opening a port or a short recording must not cost.
_START_AFTER_S = 5.0
_TREND_ESTIMATES = 450

_log = logging.getLogger(__name__)


class LiveRates:
    """A thread that estimates each window once its timing is final, and judges the latest pulse.

    `track` returns the samples to analyse, or None while there are none. `on_estimate` is called
    on the thread. The attributes may be read from any thread.
    """

    def __init__(
        self,
        sensor: Sensor,
        track: Callable[[], Track | None],
        on_estimate: Callable[[RateSettings, Estimate], None] | None = None,
    ) -> None:
        self.sensor = sensor
        self.track = track
        self.settings: RateSettings | None = None
        self.latest: Estimate | None = None
        self.trend: tuple[Estimate, ...] = ()
        self.pulse_bpm: float | None = None
        self.pulse_fault: str = Reason.TOO_SHORT
        self.problem = ""
        self.caught_up_s = host_time_s()
        """The host time at which the analysis last had new samples and got to their end."""
        self._done_until_s: float | None = None
        self._on_estimate = on_estimate
        self._run: RateRun | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._work, name="live rates", daemon=True)
        self._thread.start()

    def stop(self, *, finish: bool = False) -> None:
        """End the thread. With `finish` the track has ended, and its last windows are done."""
        self._stopping.set()
        self._thread.join()
        if finish:
            self._guarded(lambda: self._advance(to_the_end=True))

    def _work(self) -> None:
        rounds = itertools.count()
        while not self._stopping.wait(_EVERY_S):
            self._guarded(self._advance)
            if next(rounds) % _ROUNDS_PER_PULSE_CHECK == 0:
                self._guarded(self._judge_pulse)

    def _guarded(self, step: Callable[[], None]) -> None:
        """Whatever goes wrong in the analysis, the recording must go on."""
        try:
            step()
        except Exception as error:
            if not isinstance(error, InputError) and not self.problem:
                _log.info("Live analysis failed", exc_info=True)
            self.problem = str(error) or type(error).__name__

    def _advance(self, to_the_end: bool = False) -> None:
        track = self.track()
        if track is None or track.final_s < _START_AFTER_S:
            return
        until_s = None if to_the_end else track.final_s  # before the channels, which only grow
        if until_s == self._done_until_s and not to_the_end:
            return
        began_s, recording = host_time_s(), Recording(self.sensor.name, track.channels())
        if self._run is None:
            from workstation.analysis.rates import RateRun
            from workstation.analysis.settings import rate_settings

            self._run = RateRun(rate_settings(recording))
            self.settings = self._run.settings
        track.needed_from_s = self._run.needed_from_s
        for estimate in self._run.advance(recording, until_s, explain=not to_the_end):
            plain = replace(estimate, breathing_wave=None, beats_s=None, steps=())
            self.trend = (*self.trend[1 - _TREND_ESTIMATES :], plain)
            self.latest, self.problem = estimate, ""
            if self._on_estimate:
                self._on_estimate(self._run.settings, plain)
        self._done_until_s, self.caught_up_s = until_s, began_s

    def _judge_pulse(self) -> None:
        track = self.sensor.track
        if track is None or not track.clock.is_settled or not track.channels():
            return
        channel = main_channel(track.channels())
        if channel.role not in PULSE_ROLES:
            return
        from workstation.dsp.quality import assess_pulse

        stop = channel.grid_length
        first = max(stop - round(_PULSE_WINDOW_S * channel.rate_hz), 0)
        samples = channel.read(first, stop)
        whole_from = int(np.flatnonzero(np.append(True, np.isnan(samples)))[-1])
        quality = assess_pulse(Signal(samples[whole_from:], first + whole_from, channel))
        self.pulse_bpm, self.pulse_fault = quality.pulse_bpm, quality.reason


def main_channel(channels: tuple[Channel, ...]) -> Channel:
    """Return the best pulse wave, or else the first channel."""
    waves = (channel for role in PULSE_ROLES for channel in channels if channel.role is role)
    return next(waves, channels[0])
