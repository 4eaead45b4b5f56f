"""Opens a comma-separated file or a WFDB record."""

from pathlib import Path

import numpy as np

from workstation.model import (
    Channel,
    Gap,
    InputError,
    Progress,
    Recording,
    Role,
    Timing,
    ignore_progress,
)

from .options import ReadOptions

_ROLES = {"ax": Role.ACCEL_X, "ay": Role.ACCEL_Y, "az": Role.ACCEL_Z} | {r.value: r for r in Role}
_ROLES |= {"pleth": Role.PPG, "resp": Role.RESPIRATION}


def recording_name(path: Path) -> str:
    return path.name.partition(".")[0]


def _role(name: str) -> Role:
    return _ROLES.get(name.lower().split()[0], Role.OTHER)


def read_recording(
    path: Path, options: ReadOptions | None = None, progress: Progress = ignore_progress
) -> Recording:
    import pandas as pd

    options = options or ReadOptions()
    if path.suffix == ".hea":
        import wfdb

        record = wfdb.rdrecord(str(path.with_suffix("")))
        names = [name.strip(", ") for name in record.sig_name]
        waves = zip(names, record.p_signal.T, strict=True)
        return Recording(path.stem, tuple(Channel(n, _role(n), record.fs, w) for n, w in waves))
    table = pd.read_csv(path, header=None if options.columns else 0)
    if options.columns:
        table = table.iloc[:, : len(options.columns)]
        table.columns = options.columns[: table.shape[1]]
    table = table.drop(columns=["skip", "event_code"], errors="ignore")
    rate_hz, timing, gaps = options.rate_hz, None, ()
    for name, unit_s in (("time_s", 1), ("time", 1), ("arduino_ts", 1e-3)):
        if name in table:
            times_s = table.pop(name).to_numpy() * unit_s
            times_s -= times_s[0]
            steps_s = np.diff(times_s)
            holes = np.flatnonzero(steps_s > 0.25)
            rate_hz = round(1 / np.delete(steps_s, holes).mean(), 3)
            if np.abs(times_s - np.arange(len(times_s)) / rate_hz).max() > 1 / rate_hz:
                kept = np.flatnonzero(np.append(True, steps_s > 0))
                timing = Timing(kept, times_s[kept])
                gaps = tuple(Gap(times_s[k] + 1 / rate_hz, times_s[k + 1]) for k in holes)
    if rate_hz is None:
        raise InputError(f"{path.name} does not say its sample rate; give it with --fs.")
    channels = tuple(
        Channel(n, _role(n), rate_hz, table[n].to_numpy(dtype=float), timing=timing, gaps=gaps)
        for n in table
    )
    return Recording(recording_name(path), channels)


def recordings_in(folder: Path) -> list[Path]:
    """Return the recordings in and below `folder`, sorted."""
    return sorted([*folder.rglob("*.csv"), *folder.rglob("*.csv.gz")])
