"""Lets a sensor settle, and then takes a stretch of its samples."""

from PySide6.QtCore import QObject, QTimer, Signal

from workstation.acquisition.sensor import LinkState, Sensor

from ..visit.sound import Sound, Tone
from ..workspace import Context

_TICK_MS = 100
_BROKEN = (LinkState.SEARCHING, LinkState.LOST, LinkState.FAILED)


class Countdown(QObject):
    """It counts the sensor's seconds rather than the computer's, so waits while none arrive."""

    ticked = Signal()
    finished = Signal(object)  # the Recording of the measured stretch
    interrupted = Signal()  # the sensor is gone

    def __init__(self, context: Context, parent: QObject) -> None:
        super().__init__(parent)
        self._sound = context.shared(Sound)
        self.elapsed_s = self._settle_s = self._measure_s = 0.0
        self._sensor: Sensor | None = None
        self._began_s: float | None = None
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)

    @property
    def is_running(self) -> bool:
        return self._timer.isActive()

    @property
    def is_settling(self) -> bool:
        return self.elapsed_s < self._settle_s

    @property
    def remaining_s(self) -> float:
        """Until the end of the settling, and then until the end of the measurement."""
        return self._settle_s + (0 if self.is_settling else self._measure_s) - self.elapsed_s

    def start(self, sensor: Sensor, settle_s: float, measure_s: float) -> None:
        self._sensor, self._settle_s, self._measure_s = sensor, settle_s, measure_s
        self._began_s, self.elapsed_s = None, 0.0
        self._timer.start()
        self._tick()

    def stop(self) -> None:
        self._timer.stop()

    def _tick(self) -> None:
        assert self._sensor
        if self._sensor.status.state in _BROKEN:
            self.stop()
            self._sound.play(Tone.LOST)
            self.interrupted.emit()
            return
        if channels := self._sensor.channels():
            now_s = channels[0].duration_s
            self._began_s = now_s if self._began_s is None else self._began_s
            self.elapsed_s = now_s - self._began_s
        if self.remaining_s > 0:
            self.ticked.emit()
        else:
            self.stop()
            self._sound.play(Tone.STEP)
            self.finished.emit(self._sensor.latest(self._measure_s))
