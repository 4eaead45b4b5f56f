"""A window's modes, remembered so that a change further on does not repeat the sifting."""

import hashlib
import threading
from collections import OrderedDict
from typing import Any

from workstation.dsp.modes import decompose, turning_pace
from workstation.model import Progress
from workstation.sdk import FloatArray

from .parameters import HhtParameters
from .slow_wave import SlowWave

# Enough for eight hours of 32 s windows every 8 s.
_REMEMBERED_BYTES = 40_000_000

_SIFTING = (
    "decomposition",
    "max_modes",
    "max_sifts",
    "stopping",
    "stop_below",
    "trials",
    "noise",
    "seed",
)


def sifting_options(chosen: HhtParameters) -> dict[str, Any]:
    return {name: getattr(chosen, name) for name in _SIFTING}


def first_mask_hz(wave: SlowWave, chosen: HhtParameters) -> float:
    return min(chosen.mask_hz or turning_pace(wave.samples) * wave.rate_hz, 0.4 * wave.rate_hz)


class Decompositions:
    """Forgets the least recently used first. Safe to share between threads."""

    def __init__(self) -> None:
        self._known: OrderedDict[tuple[object, ...], FloatArray] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def modes_of(self, wave: SlowWave, chosen: HhtParameters, progress: Progress) -> FloatArray:
        """Return the modes with the wave's margins still on them."""
        options = sifting_options(chosen)
        options["mask_cycles"] = first_mask_hz(wave, chosen) / wave.rate_hz
        key = (hashlib.blake2b(wave.samples.tobytes()).digest(), *options.values())
        with self._lock:
            if key in self._known:
                self._known.move_to_end(key)
                return self._known[key]
        modes, _ = decompose(wave.samples, progress=progress, **options)
        modes.flags.writeable = False
        with self._lock:
            self._bytes += 0 if key in self._known else modes.nbytes
            self._known[key] = modes
            while self._bytes > _REMEMBERED_BYTES:
                self._bytes -= self._known.popitem(last=False)[1].nbytes
        return modes
