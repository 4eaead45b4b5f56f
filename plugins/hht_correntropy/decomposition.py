"""A window's modes, remembered so that a change further on does not repeat the sifting."""

import hashlib
import threading
from collections import OrderedDict

from workstation.dsp.modes import decompose
from workstation.model import Progress
from workstation.sdk import FloatArray

from .parameters import HhtParameters
from .slow_wave import WAVE_RATE_HZ

# Enough for eight hours of 32 s windows every 8 s.
_REMEMBERED_BYTES = 40_000_000


class Decompositions:
    """Forgets the least recently used first. Safe to share between threads."""

    def __init__(self) -> None:
        self._known: OrderedDict[tuple[object, ...], FloatArray] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def modes_of(self, wave: FloatArray, chosen: HhtParameters, progress: Progress) -> FloatArray:
        options = {
            "mirrored": round(chosen.mirror_s * WAVE_RATE_HZ),
            "max_modes": chosen.max_modes,
            "max_sifts": chosen.max_sifts,
            "trials": chosen.trials,
            "seed": chosen.seed,
        }
        digest = hashlib.blake2b(wave.tobytes()).digest()
        key = (digest, chosen.decomposition, chosen.noise, *options.values())
        with self._lock:
            if key in self._known:
                self._known.move_to_end(key)
                return self._known[key]
        modes, _ = decompose(
            wave, chosen.decomposition, noise=chosen.noise, progress=progress, **options
        )
        modes.flags.writeable = False
        with self._lock:
            self._bytes += 0 if key in self._known else modes.nbytes
            self._known[key] = modes
            while self._bytes > _REMEMBERED_BYTES:
                self._bytes -= self._known.popitem(last=False)[1].nbytes
        return modes
