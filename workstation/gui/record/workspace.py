"""Pick the sensor, see the signal, press Record."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QScrollArea, QStackedWidget, QTabWidget

from workstation.acquisition.recorder import Recorder
from workstation.acquisition.sensor import LinkState
from workstation.model import Recording, clock_text
from workstation.storage import open_session
from workstation.storage.listing import SessionEntry

from ..sensors import ConnectedSensors, SensorPicker
from ..widgets import Banner, EmptyState, action, ask, button, card, column, panel
from ..workspace import Context, Workspace
from .control import RecordingControl
from .control_bar import ControlBar
from .panel import SensorPanel
from .session_list import SessionList

_FRAME_MS = 20
_REFRESH_MS = 250


class RecordWorkspace(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.sensors = context.shared(ConnectedSensors)
        self.control = RecordingControl(context)
        self.picker = SensorPicker(context)
        self.sessions = SessionList(context)
        self.bar = ControlBar(context.preferences, self._add_sensor, self._mark, self._toggle)
        self.banner = Banner()
        self.panels: list[SensorPanel] = []
        self._trouble = self._disk_warning = self._pointer_to_offer = ""
        self._details = ("", "")
        self._lay_out()
        action(self, "Record", "Start or stop recording", self._toggle, "Ctrl+R").setAutoRepeat(
            False
        )
        action(self, "Marker", "Mark this moment", self._mark, "M").setAutoRepeat(False)
        self._frames = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._frames.timeout.connect(self._draw)
        self._refreshes = QTimer(self, interval=_REFRESH_MS)
        self._refreshes.timeout.connect(self._refresh)
        self.sensors.changed.connect(self._arrange)
        self.control.ended.connect(self._tell_of_end)
        self.control.refused.connect(lambda problem: self.banner.tell(problem, "danger"))
        self.sessions.listed.connect(self._offer_recovery, Qt.ConnectionType.SingleShotConnection)
        self.sessions.reload()
        self._arrange()

    def showEvent(self, event: QShowEvent) -> None:
        self.context.retract.emit(self._pointer_to_offer)

    def may_close(self) -> bool:
        if self.sensors.recorder is None or not self.sensors.recorder.is_running:
            return True
        question = "A recording is running. Stop it and close?"
        return bool(ask(self, question, "Everything recorded so far is kept.", "Stop and close"))

    def shut_down(self) -> None:
        self._frames.stop()
        self._refreshes.stop()
        self.sessions.save_edits()
        self._pass_on_details()

    def _lay_out(self) -> None:
        chooser = card(column(self.picker, margin=18))
        chooser.setFixedWidth(520)
        advice = "Plug it in and choose it below. With none at hand, try the simulated sensor."
        self._rows = column()
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(panel(self._rows))
        self._pages = QStackedWidget()
        self._pages.addWidget(EmptyState("record", "Connect a sensor", advice, chooser))
        self._pages.addWidget(panel(column(self.bar, (scroller, 1))))
        self.tabs = QTabWidget()
        for page, title in ((self._pages, "Live"), (self.sessions, "Sessions")):
            layout = column(page)
            layout.setContentsMargins(0, 8, 0, 0)
            self.tabs.addTab(panel(layout), title)
        self.setLayout(column(self.banner, (self.tabs, 1), spacing=4))

    def _arrange(self) -> None:
        sensors = self.sensors.sensors
        if sensors != [each.sensor for each in self.panels]:
            for each in self.panels:
                each.hide()
                each.deleteLater()
            self.panels = [
                SensorPanel(self.sensors, one, compact=len(sensors) > 1) for one in sensors
            ]
            for each in self.panels:
                self._rows.addWidget(each, 1)
        self._pages.setCurrentIndex(int(bool(sensors)))
        for timer in (self._frames, self._refreshes):
            (timer.start if sensors else timer.stop)()
        self._refresh()

    def _draw(self) -> None:
        for each in self.panels:
            if each.isVisible():
                each.draw()

    def _refresh(self) -> None:
        self.control.notice_an_end()
        self._pass_on_details()
        self.bar.show_state(self.sensors.recorder, self.control.is_busy)
        for each in self.panels:
            each.refresh(self.bar.limits)
        self._warn(self.sensors.recorder)

    def _warn(self, recorder: Recorder | None) -> None:
        """Make a recording and its troubles seen, whichever page is showing."""
        warning = recorder.warning if recorder else ""
        if warning and not self._disk_warning:
            self.context.tell.emit(warning, "warning")
        self._disk_warning = warning
        news = trouble = ""
        if recorder and not self._pages.isVisible():
            news = self.bar.clock.text()
            for sensor in recorder.sensors:
                if (state := sensor.status.state) is not LinkState.STREAMING:
                    cause = f"{sensor.name}: {state.lower()}"
                    news = f"{self.bar.clock.text()} · {cause}"
                    trouble = f"The recording has a gap. {cause}. See Record."
        self.context.recording_news.emit(news)
        if trouble != self._trouble:
            self.context.retract.emit(self._trouble)
            self._trouble = trouble
            if trouble:
                self.context.tell.emit(trouble, "danger")

    def _pass_on_details(self) -> None:
        details = (self.bar.subject.text().strip(), self.bar.notes.text())
        if self.sensors.recorder and details != self._details:
            self.sensors.recorder.set_details(*details)
        self._details = details

    def _add_sensor(self) -> None:
        self.context.shared(_AddSensorDialog).open()

    def _toggle(self) -> None:
        self._pass_on_details()
        if self.sensors.recorder:
            self.control.stop()
        else:
            self.banner.clear()
            self.control.start(*self._details)
            self.setFocus()
        self._refresh()

    def _mark(self) -> None:
        if (recorder := self.sensors.recorder) and not self.control.is_busy:
            recorder.add_marker(f"Marker {len(recorder.markers) + 1}")
            self._refresh()

    def _tell_of_end(self, recorder: Recorder) -> None:
        self.sessions.reload()
        if recorder.problem:
            self.context.tell.emit(recorder.problem, "danger")
        elif not recorder.has_samples:
            self.banner.tell("No sample arrived, so nothing was saved.", "warning")
        else:
            self.bar.notes.clear()
            saved = f"Saved {clock_text(recorder.elapsed_s)} as {recorder.path.name}."
            self._offer_to_open(saved, recorder.path)

    def _offer_to_open(self, text: str, path: Path) -> None:
        show = button("Open", "Show it in Analyse", lambda: self.context.open_file.emit(path))
        self.banner.tell(text, "good", [show])

    def _offer_recovery(self, entries: list[SessionEntry]) -> None:
        unfinished = [entry for entry in entries if entry.interrupted]
        if not unfinished:
            return

        def recover() -> None:
            for entry in reversed(unfinished):
                self._recover(entry.path)

        times = ", ".join(f"{entry.started_at:%Y-%m-%d %H:%M}" for entry in unfinished[:3])
        text = f"A recording was cut off before it was finished ({times})."
        offer = button("Recover", "Make a whole session of what was recorded", recover, "primary")
        self.banner.tell(text, "warning", [offer])
        if not self.isVisible():
            self._pointer_to_offer = f"{text} It can be recovered."
            go = button("Go to Record", "Recover it", lambda: self.context.go_to.emit("record"))
            self.context.offer.emit(self._pointer_to_offer, "warning", [go])

    def _recover(self, path: Path) -> None:
        def recovered(recording: Recording) -> None:
            self.sessions.reload()
            self._offer_to_open(
                f"Recovered {clock_text(recording.duration_s)} in {path.name}.", path
            )

        self.banner.clear()
        self.context.jobs.write("Recovering", lambda _: open_session(path), recovered)


class _AddSensorDialog(QDialog):
    def __init__(self, context: Context) -> None:
        super().__init__(context.window)
        self.setWindowTitle("Add a sensor")
        picker = SensorPicker(context)
        picker.connected.connect(self.accept)
        layout = column(picker, margin=18)
        layout.setSizeConstraint(layout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)
