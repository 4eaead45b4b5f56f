"""Opens any supported file, choosing the reader by what the file holds."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from workstation.model import InputError, Progress, Recording, ignore_progress
from workstation.storage import hdf5, is_session, open_session

from .biopac import read_biopac
from .capture import capture_protocol, read_capture
from .described import checked_channels, with_options
from .edf.reading import is_edf, read_edf
from .limits import check_size
from .listing import recording_name, session_of
from .matlab.signals import read_matlab
from .options import ReadOptions
from .table import Table, recording_from
from .text.decoding import TextFile
from .text.delimited import read_delimited
from .wfdb_record import header_of, read_wfdb
from .workbook import is_workbook, read_workbook

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, eq=False)
class Tables:
    """A file that leaves the meaning of its columns open. Options apply to the first table."""

    tables: list[Table]
    breaths_s: tuple[float, ...] = ()


def read_recording(
    path: Path, options: ReadOptions | None = None, progress: Progress = ignore_progress
) -> Recording:
    """Open a file in any supported format; raise InputError with the cause if that cannot be."""
    options = options or ReadOptions()
    recording = interpret(path, load(path, options, lambda share: progress(0.9 * share)), options)
    progress(1.0)
    return recording


def load(
    path: Path, options: ReadOptions, progress: Progress, max_rows: float = math.inf
) -> Recording | Tables:
    """Read the file's contents. Of text, only so much as reaches `max_rows` is read."""
    with _explaining(path):
        if is_session(session := session_of(path)):
            return open_session(session)
        if header := header_of(path):
            _check_readable(header)
            with _blaming_damage(header):
                return read_wfdb(header, recording_name(header), progress)
        _check_readable(path)
        with path.open("rb") as file:
            head = file.read(4096)
        with _blaming_damage(path):
            contents = _load_binary(path, head, options, progress, max_rows)
        if contents:
            return contents
        text = TextFile(path, options.encoding, progress)
        return _remarked(read_delimited(path.name, text, options, max_rows), text.remarks)


def interpret(path: Path, contents: Recording | Tables, options: ReadOptions) -> Recording:
    if isinstance(contents, Recording):
        return with_options(contents, path.name, options)
    first, *others = contents.tables
    with _explaining(path):
        recording = recording_from(first, recording_name(path), options)
        more = [
            each for table in others for each in recording_from(table, "", ReadOptions()).channels
        ]
    channels = (
        checked_channels(path.name, [*recording.channels, *more]) if more else recording.channels
    )
    return replace(recording, channels=channels, breaths_s=contents.breaths_s)


def _load_binary(
    path: Path, head: bytes, options: ReadOptions, progress: Progress, max_rows: float
) -> Recording | Tables | None:
    suffix = path.suffix.lower()
    if is_edf(head):
        return read_edf(path, recording_name(path), progress)
    if suffix == ".acq":
        return read_biopac(path, recording_name(path), progress)
    if b"MAT-file" in head[:20] or (suffix == ".mat" and b"\0" in head):
        signals = read_matlab(path)
        return Tables(signals.tables, signals.breaths_s)
    if head.startswith(b"PK") and is_workbook(path):
        return _remarked(*read_workbook(path, options, progress, max_rows))
    if head.startswith(_OLD_OFFICE):
        raise InputError(f"{path.name} is an old or locked workbook; save it as plain xlsx or CSV.")
    if protocol := capture_protocol(head):
        return Tables([read_capture(path, protocol, progress)])
    if suffix in (".h5", ".hdf5", ".edf", ".bdf"):
        raise InputError(
            f"{path.name} is damaged, or not the format of its name; use another copy."
        )
    return None


def _remarked(table: Table, remarks: list[str]) -> Tables:
    return Tables([replace(table, remarks=(*remarks, *table.remarks))])


def _check_readable(path: Path) -> None:
    size_bytes = path.stat().st_size
    if not path.is_file():
        kind = "a folder" if path.is_dir() else "a pipe or a device"
        raise InputError(f"{path} is {kind}; name a file.")
    if size_bytes == 0:
        raise InputError(f"{path.name} is empty; check that the export or the recording finished.")
    check_size(path.name, size_bytes)


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = hdf5.cause_of(error)
        raise InputError(f"Cannot read {path} ({cause}); check the name and the disk.") from error
    except MemoryError:
        raise InputError(f"{path.name} does not fit into the memory; split it.") from None


@contextmanager
def _blaming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, PermissionError, MemoryError):
        raise
    except Exception as error:  # on a damaged file, the libraries raise anything at all
        raise hdf5.damaged(path) from error
