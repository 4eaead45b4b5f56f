"""One connected sensor, live."""

from PySide6.QtWidgets import QFrame

from workstation.acquisition.live_rates import main_channel
from workstation.acquisition.reading import reading_of
from workstation.acquisition.sensor import LinkState, Sensor, SensorStatus

from ..fit.monitor import FitMonitor
from ..sensors import ConnectedSensors
from ..widgets import (
    Banner,
    ElidedLabel,
    ask,
    button,
    column,
    icon_button,
    label,
    panel,
    row,
    set_tone,
)
from .history import BreathingWave, Trend
from .readouts import Limits, Readouts
from .sweep import Sweep

_READOUTS_PX = 320


class SensorPanel(QFrame):
    """Large for a lone sensor, or `compact` as one row of several."""

    def __init__(self, sensors: ConnectedSensors, sensor: Sensor, *, compact: bool) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self.sensor, self._sensors = sensor, sensors
        self.readouts = Readouts(compact=compact)
        self.sweep = Sweep()
        self.breathing, self.trend = BreathingWave(compact=compact), Trend(compact=compact)
        self.banner = Banner(closable=False)
        self.fit = FitMonitor(sensor)
        self.link = label("", "muted")
        self.link.setAccessibleName("Link health")
        self._name, self._title = label("", "heading"), ElidedLabel(sensor.source.title, "muted")
        self._remove = icon_button(
            "close", "Disconnect this sensor", lambda: sensors.remove(sensor)
        )
        self._lay_out(compact)

    def _lay_out(self, compact: bool) -> None:
        heading = row(self._name, (self._title, 1), self.fit, self.link, self._remove, spacing=12)
        readouts = panel(self.readouts.layout())
        readouts.setFixedWidth(_READOUTS_PX)
        if compact:
            body = row(readouts, (self.sweep, 3), (self.breathing, 2), (self.trend, 2))
        else:
            plots = column(
                (self.sweep, 1), (row((self.breathing, 1), (self.trend, 1)), 1), spacing=14
            )
            body = row(readouts, (plots, 1), spacing=16)
        layout = column(heading, self.banner, (body, 1), spacing=0 if compact else 12)
        layout.setContentsMargins(*((14, 3, 6, 3) if compact else (20, 10, 12, 12)))
        self.setLayout(layout)

    def draw(self) -> None:
        """Move the sweep on; called for every frame."""
        if self.sensor.track and (channels := self.sensor.track.channels()):
            self.sweep.follow(main_channel(channels))

    def refresh(self, limits: Limits | None) -> None:
        """Bring the numbers and the slow plots up to date."""
        sensor, recorder = self.sensor, self._sensors.recorder
        recorded = recorder.rates.get(sensor) if recorder else None
        rates, status = recorded or self._sensors.rates[sensor], sensor.status
        reading = reading_of(rates)
        self.readouts.show(reading, limits)
        self._name.setText(f"{sensor.name} · {sensor.region}" if sensor.region else sensor.name)
        self._remove.setEnabled(not self._sensors.is_recording(sensor))
        self._show_link(
            status, is_left_out=bool(recorder) and not self._sensors.is_recording(sensor)
        )
        self.sweep.set_live(status.state is LinkState.STREAMING)
        latest, track = rates.latest, rates.track()
        self.breathing.show_curve(latest.breathing_wave if latest and reading.rate_bpm else None)
        gaps = next((channel.gaps for channel in (track.channels() if track else ())), ())
        self.trend.show_trend(
            rates.trend, gaps, recorder.markers if recorder and recorded else (), limits
        )

    def _show_link(self, status: SensorStatus, is_left_out: bool) -> None:
        is_streaming = status.state is LinkState.STREAMING
        facts = [str(status.state)]
        facts += [f"{status.rate_hz:.1f} Hz"] if status.rate_hz and is_streaming else []
        facts += [f"{status.damaged} damaged" if status.damaged else "none damaged"] * is_streaming
        self.link.setText(" · ".join(facts))
        set_tone(self.link, "" if is_streaming else "warning")
        text, tone = " ".join(status.warnings), "warning"
        if is_left_out:
            text = "This sensor was connected after the recording began, and is not part of it."
        elif status.advice or status.state is LinkState.STALLED:
            text, tone = f"{status.state}. {status.advice}", "danger"
            text += " When it is back, reconnect." * (status.state is LinkState.LOST)
        if text != self.banner.text:
            lost = status.state is LinkState.LOST
            tip = "Go on with the sensor on the same port"
            self.banner.tell(
                text, tone, [button("Reconnect…", tip, self._reconnect)] if lost else []
            )

    def _reconnect(self) -> None:
        question = "Is it the same sensor, on the same person?"
        detail = (
            f"{self.sensor.source.title} cannot be told from another device. Whatever is there "
            "will go into the same recording."
        )
        if ask(self, question, detail, "Yes, reconnect"):
            self.sensor.reconnect()
