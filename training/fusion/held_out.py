"""Fusion's estimates for the public recordings, each by a network that never saw that patient.

The shipped network was fitted to these recordings, so its own estimates for them flatter it. The
networks of the folds are kept beside this file, and scoring therefore takes only seconds.
"""

import json
from pathlib import Path

from workstation.analysis.settings import rate_settings
from workstation.analysis.windows import stretches, window_count, window_span
from workstation.model import Estimate, RateResult, Reason, Recording
from workstation.sdk import Window
from workstation_plugins.fusion import Fusion
from workstation_plugins.fusion.network import Network

from .recordings import patient_of

FOLDS = Path(__file__).with_name("folds")


def held_out_result(recording: Recording, window_s: float = 32.0, hop_s: float = 8.0) -> RateResult:
    """Analyse as `api.analyze` does. A patient who was in no fold gets the shipped network."""
    fold = json.loads((FOLDS / "patients.json").read_text("utf-8")).get(patient_of(recording.name))
    method = Fusion(network=None if fold is None else Network.load(FOLDS / f"without_{fold}.npz"))
    settings = rate_settings(recording, Fusion.name, window_s=window_s, hop_s=hop_s)
    channels = [recording.channel(name) for name in settings.channels]
    spans = [window_span(settings, index) for index in range(window_count(recording, settings))]
    estimates: list[Estimate] = []
    for stretch in stretches(channels, spans, method.history_s, recording.exclusions):
        if stretch.signals is None:
            estimates += (Estimate(*span, reason=Reason.GAP) for span in stretch.spans)
            continue
        windows = [
            Window(start_s, end_s, (stretch.signals[0].between(start_s - method.history_s, end_s),))
            for start_s, end_s in stretch.spans
        ]
        estimates += method.estimate_all(stretch.signals, windows)
    return RateResult(settings, tuple(estimates))
