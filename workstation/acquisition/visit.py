"""Who is being measured now, and everything that is known of them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from workstation.folders import sessions_folder
from workstation.model import Finding, Recording
from workstation.model.recording import Limits
from workstation.storage import write_session
from workstation.storage.naming import free_path, make_private_folder, session_stem

from .arrivals import host_time_s
from .live_rates import LiveRates
from .reading import Reading, reading_of
from .recorder import Recorder
from .sensor import Sensor

if TYPE_CHECKING:
    from workstation.analysis.regions import Site

# After so long without a recording, somebody else may well be in the chair.
_STALE_AFTER_S = 15 * 60.0


@dataclass(frozen=True)
class Capture:
    """A place on the body. `path` is None if it could not be saved."""

    site: "Site"
    path: Path | None


class Visit:
    """Use it from one thread, but for `keep` and `close`. The next person gets a new one.

    Sensors outlive a visit, and their samples do not. It may begin without a code, which it needs
    before anything is saved, and which then never changes.

    `recorder` is the latest, running or not. `sessions` are those finished, the latest last.
    """

    def __init__(self, subject_code: str = "", sensors: Iterable[Sensor] = ()) -> None:
        self._subject_code = subject_code
        self._notes = ""
        self._limits: Limits | None = None
        self._findings: dict[tuple[str, Sensor | None], Finding] = {}
        self._retired: list[LiveRates] = []
        self._confirmed_s = host_time_s()
        self._confirmed_sensors_s: dict[Sensor, float] = {}
        self.previews: dict[Sensor, LiveRates] = {}
        self.recorder: Recorder | None = None
        self.is_recording = False
        self.purpose = ""
        self.shifts_s: dict[Sensor, float] = {}
        """Once a recording has stopped, what makes a sensor's own time the recording's."""
        self.sessions: list[Path] = []
        self.captures: list[Capture] = []
        for sensor in sensors:
            sensor.forget()
            self.watch(sensor)

    @property
    def subject_code(self) -> str:
        return self._subject_code

    def name(self, subject_code: str) -> None:
        assert not self._subject_code
        self._subject_code = subject_code
        self.confirm()

    @property
    def notes(self) -> str:
        return self._notes

    @notes.setter
    def notes(self, notes: str) -> None:
        self._notes = notes
        if self.recorder and self.is_recording:
            self.recorder.set_notes(notes)

    @property
    def limits(self) -> Limits | None:
        return self._limits

    @limits.setter
    def limits(self, limits: Limits | None) -> None:
        self._limits = limits
        if self.recorder and self.is_recording:
            self.recorder.set_limits(limits)

    @property
    def sensors(self) -> list[Sensor]:
        return list(self.previews)

    def watch(self, sensor: Sensor) -> None:
        """Analyse a sensor from now on; one that is watched already starts afresh."""
        self._retire(sensor)
        self.previews[sensor] = preview = LiveRates(sensor, lambda: sensor.track)
        preview.may_rest = lambda: self._is_taken_over(sensor)

    def drop(self, sensor: Sensor) -> None:
        self._retire(sensor)
        del self.previews[sensor]
        self._findings = {key: one for key, one in self._findings.items() if key[1] is not sensor}

    def recorded_rates(self, sensor: Sensor) -> LiveRates | None:
        """Return the sensor's analysis in the latest recording, if that still bears on it."""
        if self.recorder and (self.is_recording or sensor in self.shifts_s):
            return self.recorder.rates.get(sensor)
        return None

    def rates_of(self, sensor: Sensor) -> LiveRates:
        """Return the analysis to show. At Record and Stop, one holds until the other is ready."""
        preview, recorded = self.previews[sensor], self.recorded_rates(sensor)
        if recorded and (self._is_taken_over(sensor) or recorded.caught_up_s > preview.caught_up_s):
            return recorded
        return preview

    def readings(self) -> dict[Sensor, Reading]:
        return {sensor: reading_of(self.rates_of(sensor)) for sensor in self.previews}

    def confirm(self) -> None:
        """Note that the person wearing the sensors is known to be this visit's."""
        self._confirmed_s = host_time_s()
        self._confirmed_sensors_s = {sensor: _length_s(sensor) for sensor in self.previews}

    @property
    def doubt(self) -> str:
        """Why the wearer may have changed since the last recording, or ""."""
        if self.recorder is None:
            return ""
        if host_time_s() - self._confirmed_s > _STALE_AFTER_S:
            return "It is a while since the last recording."
        for sensor, preview in self.previews.items():
            if preview.checks.off_skin_s > self._confirmed_sensors_s.get(sensor, -1):
                return "The sensor has been off, or was connected anew, since the last recording."
        return ""

    def new_recorder(self, purpose: str = "") -> Recorder:
        """Return a recorder that hears the sensors already, and is yet to be started."""
        assert self._subject_code and not self.is_recording
        earlier = [self.recorder.path] if self.recorder else []
        recorder = Recorder(self._path_for(purpose, earlier), self.sensors, self.previews)
        recorder.set_limits(self._limits)
        for finding in self._findings.values():
            recorder.add_finding(finding)
        self.recorder, self.is_recording, self.purpose = recorder, True, purpose
        return recorder

    def stop_listening(self) -> None:
        """Let no more into the recording; the recorder's `stop` does the slow rest."""
        assert self.recorder
        self.recorder.stop_listening()
        length_s = self.recorder.lead_in_s + self.recorder.recorded_s
        self.shifts_s = {sensor: length_s - _length_s(sensor) for sensor in self.recorder.sensors}
        self.is_recording = False
        self.confirm()

    def add_finding(self, finding: Finding, sensor: Sensor | None = None) -> None:
        """Store a fit or a ranking in the running recording, and in this visit's later ones."""
        self._findings[finding.kind, sensor] = finding
        if self.recorder and self.is_recording:
            self.recorder.add_finding(finding)

    def keep(self, recording: Recording, detail: str = "") -> Path:
        """Write what a guided measurement took as a session of this person's. It blocks."""
        assert self._subject_code
        path = self._path_for(f"{recording.purpose} {detail}")
        make_private_folder(path.parent)
        write_session(path, replace(recording, name=path.stem, subject_code=self._subject_code))
        self.sessions.append(path.resolve())
        return path.resolve()

    def forget_session(self, path: Path) -> None:
        """Let go of a session that was thrown away, or was of somebody else after all."""
        self.sessions = [each for each in self.sessions if each != path]
        self.captures = [each for each in self.captures if each.path != path]
        if self.recorder and not self.is_recording and self.recorder.path.name == path.name:
            self.shifts_s = {}

    def end(self) -> None:
        """Stop analysing, at once."""
        for preview in self.previews.values():
            preview.abandon()

    def close(self) -> None:
        """Wait until the recording is saved and every thread has ended."""
        if self.recorder:
            self.recorder.stop()
        for rates in (*self._retired, *self.previews.values()):
            rates.stop()

    def _retire(self, sensor: Sensor) -> None:
        self.shifts_s.pop(sensor, None)
        if preview := self.previews.get(sensor):
            preview.abandon()
            self._retired = [*(each for each in self._retired if each.is_running), preview]

    def _is_taken_over(self, sensor: Sensor) -> bool:
        recorded = self.recorded_rates(sensor) if self.is_recording else None
        return recorded is not None and recorded.has_begun

    def _path_for(self, purpose: str, taken: Iterable[Path] = ()) -> Path:
        stem = session_stem(self._subject_code, datetime.now(), purpose)
        return free_path(sessions_folder(), stem, list(taken))


def _length_s(sensor: Sensor) -> float:
    return max((channel.duration_s for channel in sensor.channels()), default=0.0)
