"""Lets a command that runs until it is told to stop end cleanly."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def until_interrupted() -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C, a request to terminate or a closed terminal sets."""
    interrupted = threading.Event()

    def on_signal(*_details: object) -> None:
        # The handler may have cut into `wait`, which holds the lock that `set` needs.
        threading.Thread(target=interrupted.set).start()

    earlier = {}
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        under_nohup = number and name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
        if number and not under_nohup:
            earlier[number] = signal.signal(number, on_signal)
    try:
        yield interrupted
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
