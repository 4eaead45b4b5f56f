"""Opens a comma-separated file whose header is `time_s` and then a name a channel."""

from pathlib import Path

from workstation.model import Channel, Progress, Recording, Role, ignore_progress

from .options import ReadOptions

_ROLES = {"ax": Role.ACCEL_X, "ay": Role.ACCEL_Y, "az": Role.ACCEL_Z} | {r.value: r for r in Role}


def recording_name(path: Path) -> str:
    return path.name.partition(".")[0]


def read_recording(
    path: Path, options: ReadOptions | None = None, progress: Progress = ignore_progress
) -> Recording:
    import pandas as pd

    table = pd.read_csv(path)
    times_s = table.pop("time_s").to_numpy()
    rate_hz = round((len(times_s) - 1) / (times_s[-1] - times_s[0]), 3)
    channels = tuple(
        Channel(name, _ROLES.get(name, Role.OTHER), rate_hz, table[name].to_numpy(dtype=float))
        for name in table
    )
    return Recording(recording_name(path), channels)


def recordings_in(folder: Path) -> list[Path]:
    """Return the recordings in and below `folder`, sorted."""
    return sorted([*folder.rglob("*.csv"), *folder.rglob("*.csv.gz")])
