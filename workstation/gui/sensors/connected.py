"""The sensors that are connected, whichever workspace connected them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from PySide6.QtCore import QObject, Signal

from workstation.acquisition.live_rates import LiveRates
from workstation.acquisition.profiles import save_parameters
from workstation.acquisition.recorder import Recorder
from workstation.acquisition.sensor import Sensor
from workstation.acquisition.source import Source
from workstation.model import Finding, Progress

from ..workspace import Context


class ConnectedSensors(QObject):
    """Get the window's one with `context.shared(ConnectedSensors)`.

    Poll a sensor from a timer: `sensor.latest(seconds)` is a `Recording` of up to five minutes,
    `sensor.status` says how its link is, and `sensor.region` may be set. `sensor.source` has the
    `profile`; if it is a `SimulatedSource`, its `scenario` may be replaced while it runs.
    """

    changed = Signal()  # a sensor came or went, or `recorder` did
    profiles_changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._jobs = context.jobs
        self.rates: dict[Sensor, LiveRates] = {}
        self.recorder: Recorder | None = None
        self._findings: list[tuple[Sensor | None, Finding]] = []
        self._opened: list[LiveRates] = []  # also those that the window has not heard of yet
        self._is_shut_down = False
        context.closing.connect(self.shut_down)

    @property
    def sensors(self) -> list[Sensor]:
        return list(self.rates)

    def add(
        self,
        make_source: Callable[[Progress], Source],
        region: str = "",
        on_done: Callable[[Sensor], object] | None = None,
        on_error: Callable[[str], object] | None = None,
    ) -> None:
        """Connect in the background, as in `add(lambda _: SimulatedSource())`.

        A sensor that is added during a recording is not part of that recording.
        """

        def connect(progress: Progress) -> LiveRates:
            sensor = Sensor(make_source(progress), region=region)
            sensor.connect()
            rates = LiveRates(sensor, lambda: sensor.track)
            self._opened.append(rates)
            if self._is_shut_down:
                self._close(rates)
            return rates

        def connected(rates: LiveRates) -> None:
            taken = {sensor.name for sensor in self.rates}
            rates.sensor.name = next(n for i in count(1) if (n := f"Sensor {i}") not in taken)
            self.rates[rates.sensor] = rates
            self.changed.emit()
            if on_done:
                on_done(rates.sensor)

        self._jobs.start(object(), "", connect, connected, on_error)

    def is_recording(self, sensor: Sensor) -> bool:
        return self.recorder is not None and sensor in self.recorder.sensors

    def remove(self, sensor: Sensor) -> None:
        """Disconnect a sensor, unless it is being recorded."""
        if sensor in self.rates and not self.is_recording(sensor):
            rates = self.rates.pop(sensor)
            self._findings = [pair for pair in self._findings if pair[0] is not sensor]
            self._jobs.write("", lambda _: self._close(rates))
            self.changed.emit()

    def set_recorder(self, recorder: Recorder | None) -> None:
        self.recorder = recorder
        if recorder:
            for _, finding in self._findings:
                recorder.add_finding(finding)
            self._findings = []
        self.changed.emit()

    def add_finding(self, finding: Finding, sensor: Sensor | None = None) -> None:
        """Store a finding in the session being recorded, or else in the next one.

        One that waits is dropped when its `sensor` is disconnected or gets a newer of its kind.
        """
        if self.recorder:
            self.recorder.add_finding(finding)
            return
        others = [(s, f) for s, f in self._findings if (s, f.kind) != (sensor, finding.kind)]
        self._findings = [*others, (sensor, finding)]

    def save_parameters(self, sensor: Sensor, plugin: str, values: Mapping[str, Any]) -> None:
        """Keep a plugin's parameters, as JSON values, in the user's copy of a sensor's profile."""
        profile = sensor.source.profile
        sensor.source.profile = replace(profile, parameters={**profile.parameters, plugin: values})
        self._jobs.write(
            "",
            lambda _: save_parameters(profile.name, plugin, values),
            lambda _: self.profiles_changed.emit(),
        )

    def shut_down(self) -> None:
        """Finish any recording and let go of every port; the window is closing."""
        self._is_shut_down = True
        if self.recorder:
            self.recorder.stop()
        for rates in list(self._opened):
            self._close(rates)

    def _close(self, rates: LiveRates) -> None:
        rates.sensor.disconnect()
        rates.stop()
        self._opened = [other for other in self._opened if other is not rates]
