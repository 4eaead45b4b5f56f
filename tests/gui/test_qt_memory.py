import weakref

import numpy as np
from PySide6.QtCore import QObject


class Receiver:
    def one(self):
        pass

    def other(self):
        pass


def test_a_dying_receiver_leaves_other_memory_alone(qapp):
    """PySide6 up to 6.9.0 frees all of its connections at once, and then writes into them."""
    sender, receiver, arrays = QObject(), Receiver(), []
    sender.objectNameChanged.connect(receiver.one)
    # Between the two connections' clean-ups this takes the freed memory, as a job's thread may.
    weakref.finalize(receiver, lambda: arrays.extend(np.ones(4) for _ in range(1000)))
    sender.objectNameChanged.connect(receiver.other)
    del receiver
    assert np.sum(arrays) == 4000
