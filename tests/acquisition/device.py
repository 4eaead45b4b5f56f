"""The far end of a real pseudo-terminal, standing in for a sensor."""

import os
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

PATIENCE_S = 60


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


class Device:
    """`port` keeps its name from one plugging to the next, as a real one usually does."""

    def __init__(self, port):
        self.port = str(port)
        self.sent_at_s = []
        self._heard = b""
        self._streaming = None
        self._master = None
        self.plug()

    def plug(self):
        tty = pytest.importorskip("tty", reason="this system has no pseudo-terminals")
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        Path(self.port).symlink_to(os.ttyname(self._slave))

    def unplug(self):
        self.pause()
        if self._master is not None:
            Path(self.port).unlink()
            os.close(self._master)
            os.close(self._slave)
            self._master = None

    def send(self, data):
        def send_some():
            nonlocal data
            with suppress(BlockingIOError):
                data = data[os.write(self._master, data) :]
            return not data

        wait_until(send_some)

    def is_at(self, baud):
        """Say whether the near end has been set to this speed."""
        import termios

        return termios.tcgetattr(self._slave)[4] == getattr(termios, f"B{baud}")

    def heard(self):
        with suppress(BlockingIOError):
            self._heard += os.read(self._master, 4096)
        return self._heard

    def stream(self, encode, rate_hz):
        """Send `encode(0)`, `encode(1)` and so on in real time, going on from any earlier run."""
        stopping = threading.Event()

        def run():
            began_s, before = time.monotonic(), len(self.sent_at_s)
            while not stopping.wait(0.01):
                while len(self.sent_at_s) - before < (time.monotonic() - began_s) * rate_hz:
                    with suppress(BlockingIOError):  # nobody is listening
                        os.write(self._master, encode(len(self.sent_at_s)))
                    self.sent_at_s.append(time.monotonic())

        self._streaming = (stopping, threading.Thread(target=run, daemon=True))
        self._streaming[1].start()

    def pause(self):
        if self._streaming:
            self._streaming[0].set()
            self._streaming[1].join()
