"""Everything that a sensor's channels say about some frames, taken together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workstation.dsp.quality import PulseQuality
from workstation.model import ACCEL_ROLES
from workstation.sdk import FloatArray, Reason, Signal

from .accelerometer import Motion, motion_of
from .channels import Hearing, hear, shares_of
from .network import Network
from .verdicts import Belief, Verdicts, verdicts_of


@dataclass(frozen=True, eq=False)
class Judgement:
    """`shares` is (channel, frame). A frame's quality is that of its surest channel."""

    ends_s: FloatArray
    frame_s: float
    hearings: list[Hearing]
    shares: FloatArray
    motion: Motion | None
    verdicts: Verdicts
    qualities: list[PulseQuality]


def judge(
    signals: Sequence[Signal], ends_s: FloatArray, frame_s: float, networks: Sequence[Network]
) -> Judgement:
    """The first signal is a pulse wave unless a later one is: the user may have picked any."""
    axes = [signal for signal in signals if signal.channel.role in ACCEL_ROLES]
    pulses = [signal for signal in signals if signal not in axes] or [axes.pop(0)]
    hearings = [hear(signal, ends_s, frame_s, networks) for signal in pulses]
    shares = shares_of(hearings)
    belief = Belief.mean_of([hearing.belief for hearing in hearings], shares)
    motion = motion_of(axes, ends_s, frame_s) if axes else None
    qualities = [
        hearings[surest].qualities[frame] for frame, surest in enumerate(np.argmax(shares, axis=0))
    ]
    if motion:
        belief = motion.added_to(belief)
        qualities = [motion.corrected(*pair) for pair in enumerate(qualities)]
    verdicts = verdicts_of(
        belief, np.array([q.reason == Reason.IRREGULAR_PULSE for q in qualities])
    )
    return Judgement(ends_s, frame_s, hearings, shares, motion, verdicts, qualities)
