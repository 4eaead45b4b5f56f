"""Starts and stops the visit's recordings and spot checks."""

import math
import time

from PySide6.QtCore import QObject, Signal

from workstation.acquisition.recorder import Recorder
from workstation.analysis.spot_check import SPOT_CHECK_S
from workstation.model import InputError, clock_text
from workstation.model.recording import Purpose
from workstation.storage.naming import make_private_folder

from ..stored_edits import add_final_count
from ..workspace import Context
from .sound import Sound, Tone
from .visits import Visits

# A spot check whose sensor sends nothing ends all the same.
_SPOT_CHECK_PATIENCE_S = SPOT_CHECK_S + 15


class RecordingControl(QObject):
    """Get the window's one with `context.shared(RecordingControl)`."""

    saved = Signal(object)  # the Path of a session of the visit that is still going on

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._context, self._jobs = context, context.jobs
        self._visits = context.shared(Visits)
        self._saving: set[Recorder] = set()
        self._started_s = 0.0
        self._has_warned = False
        self._visits.ending.connect(self.stop)
        self._visits.ticked.connect(self._watch)

    @property
    def recorder(self) -> Recorder | None:
        """The recording that is running."""
        visit = self._visits.current
        return visit.recorder if visit.is_recording else None

    @property
    def is_saving(self) -> bool:
        return self._visits.current.recorder in self._saving

    @property
    def spot_check_share(self) -> float | None:
        """How far the running spot check is, if there is one."""
        if self.recorder and self._visits.current.purpose == Purpose.SPOT_CHECK:
            return min(self.recorder.recorded_s / SPOT_CHECK_S, 1.0)
        return None

    @property
    def news(self) -> str:
        if self.is_saving or (self.recorder and not self.recorder.is_under_way):
            return "◌ One moment…"
        if (share := self.spot_check_share) is not None:
            return f"● Spot check: {math.ceil((1 - share) * SPOT_CHECK_S)} s to go"
        return f"● Recording {clock_text(self.recorder.recorded_s)}" if self.recorder else ""

    def start(self, purpose: str = "") -> None:
        if self._can_start():
            self._visits.for_person(lambda: self._start(purpose))

    def spot_check(self) -> None:
        self.start(Purpose.SPOT_CHECK)

    def toggle(self) -> None:
        (self.stop if self.recorder else self.start)()

    def stop(self) -> None:
        visit, recorder = self._visits.current, self.recorder
        if recorder is None:
            return

        def stopped(_: object) -> None:
            self._saving.discard(recorder)
            if recorder.problem:
                self._context.tell.emit(recorder.problem, "danger")
            elif not recorder.has_samples:
                self._context.tell.emit("No sample arrived, so nothing was saved.", "warning")
            elif visit is self._visits.current:
                visit.sessions.append(recorder.path.resolve())
                self.saved.emit(visit.sessions[-1])
            self._visits.tell_of_session()

        visit.stop_listening()
        self._saving.add(recorder)
        self._jobs.write("Saving the recording", lambda _: recorder.stop(), stopped, stopped)
        self._visits.changed.emit()

    def add_count(self, recorder: Recorder, rate_bpm: float) -> None:
        """A spot check may have ended while the count was being typed."""
        if recorder is self.recorder:
            recorder.add_count(rate_bpm)
        else:
            add_final_count(self._context, recorder.path, rate_bpm)

    def _can_start(self) -> bool:
        return bool(self._visits.current.sensors) and not (self.recorder or self.is_saving)

    def _start(self, purpose: str) -> None:
        if not self._can_start():
            return
        visit = self._visits.current
        recorder, notes = visit.new_recorder(purpose), visit.notes

        def begin(_progress: object) -> None:
            try:
                make_private_folder(recorder.path.parent)
                recorder.start(visit.subject_code, notes, purpose)
            except InputError as error:
                recorder.give_up(str(error))

        self._started_s, self._has_warned = time.monotonic(), False
        # Not among the writes, where it would wait behind the saving of some long session.
        self._jobs.start(recorder, "", begin, None, recorder.give_up)
        self._visits.changed.emit()

    def _watch(self) -> None:
        if (recorder := self.recorder) is None:
            return
        if recorder.warning and not self._has_warned:
            self._context.tell.emit(recorder.warning, "warning")
        self._has_warned = bool(recorder.warning)
        share = self.spot_check_share
        is_overdue = time.monotonic() - self._started_s > _SPOT_CHECK_PATIENCE_S
        if not recorder.is_listening or (share is not None and (share == 1 or is_overdue)):
            self._context.shared(Sound).play(Tone.LOST if recorder.problem else Tone.STEP)
            self.stop()
