"""Writes a version-1 session with h5py alone: python write_session_v1.py OUT.h5

Every later release must open what this writes, so it is never brought up to date.
"""

import sys

import h5py
import numpy as np

times_s = np.r_[0:1500, 1600:3100] / 50  # a minute of samples, with a gap of 2 s
breathing = np.sin(2 * np.pi * 15 / 60 * times_s)
pulse = np.sin(2 * np.pi * 72 / 60 * times_s) * (1 + 0.1 * breathing) + 0.3 * breathing

with h5py.File(sys.argv[1], "x") as file:
    file.attrs.update(format="breath-workstation-session", format_version=1)
    file.attrs.update(name="example", subject_code="S01", started_at="2026-03-01T09:30:00+01:00")

    channel = file.create_group("channels/0")
    channel.attrs.update(name="ir", role="ir", rate_hz=50.0, unit="counts", region="finger")
    channel["samples"] = np.round(100_000 - 1000 * pulse)
    channel["timing/sample_indices"] = anchors = [0, 1499, 1500, 2999]
    channel["timing/times_s"] = times_s[anchors]
    channel.create_group("gaps").update(start_s=[30.0], end_s=[32.0], reason=["unplugged"])

    file.create_group("markers").update(time_s=[12.5], label=["Sat up"])

    result = file.create_group("results/0")
    result.attrs.update(method="by-construction", version="1", channels='["ir"]', parameters="{}")
    result.attrs.update(window_s=30.0, hop_s=30.0)
    estimates = result.create_group("estimates")
    estimates.update(start_s=[0.0], end_s=[30.0], rate_bpm=[15.0], best_guess_bpm=[15.0])
    estimates.update(uncertainty_bpm=[np.nan], pulse_bpm=[72.0], reason=[""], manual=[0])
