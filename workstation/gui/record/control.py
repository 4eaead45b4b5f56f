"""Starts and stops the window's recording."""

from datetime import datetime
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from workstation.acquisition.recorder import Recorder
from workstation.folders import user_folder
from workstation.model import InputError

from ..folders import make_private_folder
from ..sensors import ConnectedSensors
from ..workspace import Context


class RecordingControl(QObject):
    """`is_busy` is set while the session is being made or finished."""

    ended = Signal(object)  # the Recorder
    refused = Signal(str)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._jobs = context.jobs
        self._sensors = context.shared(ConnectedSensors)
        self._names: set[str] = set()
        self.is_busy = False

    def start(self, subject_code: str, notes: str) -> None:
        if self._sensors.recorder or not self._sensors.sensors:
            return
        recorder = Recorder(self._new_path(), self._sensors.sensors)

        def begin(_progress: object) -> None:
            try:
                make_private_folder(recorder.path.parent)
            except InputError:
                recorder.stop()
                raise
            recorder.start(subject_code, notes)

        def begun(_: None) -> None:
            self.is_busy = False

        def refused(problem: str) -> None:
            self._let_go()
            self.refused.emit(problem)

        self.is_busy = True
        self._sensors.set_recorder(recorder)
        # Not among the writes, where it would wait behind the saving of some long session.
        self._jobs.start(self, "", begin, begun, refused)

    def stop(self) -> None:
        recorder = self._sensors.recorder
        if recorder is None or self.is_busy:
            return

        def stopped(_: object) -> None:
            self._let_go()
            self.ended.emit(recorder)

        self.is_busy = True
        recorder.stop_listening()
        self._jobs.write("Saving the recording", lambda _: recorder.stop(), stopped, stopped)

    def notice_an_end(self) -> None:
        """Wind up a recording that has stopped by itself."""
        if self._sensors.recorder and not self._sensors.recorder.is_running:
            self.stop()

    def _let_go(self) -> None:
        self.is_busy = False
        self._sensors.set_recorder(None)

    def _new_path(self) -> Path:
        stem = f"{datetime.now():%Y-%m-%d_%H-%M-%S}"
        names = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
        name = next(name for name in names if name not in self._names)
        self._names.add(name)
        return user_folder("sessions") / f"{name}.h5"
