"""Opens HDF5 files that anyone may have made, and writes ours whole or not at all."""

import io
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from workstation.model import InputError

SIGNATURE = b"\x89HDF\r\n\x1a\n"

# What h5py raises on a damaged file, and what our own reading raises on a misshapen one.
DAMAGE = (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError, AttributeError)

_REPLACE_ATTEMPTS = 40


def damaged(path: Path) -> InputError:
    return InputError(f"{path.name} is cut short or damaged; use another copy of it.")


@contextmanager
def reading(path: Path) -> Iterator[Any]:
    """Yield the file, read-only, once it is known to hold all of its own data."""
    import h5py

    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"Cannot read {path} ({cause_of(error)}); check the name.") from error
    try:
        with h5py.File(path, "r") as file:
            _refuse_outside_data(file, path)
            yield file
    except BlockingIOError as error:
        raise InputError(f"Another program is writing to {path.name}; close it there.") from error
    except DAMAGE as error:
        raise damaged(path) from error


def _refuse_outside_data(file: Any, path: Path) -> None:
    import h5py

    links: list[tuple[bytes, int]] = []
    file.id.links.visit(lambda name, link: links.append((name, link.type)), info=True)
    # Any other filter would make HDF5 look for a library to load.
    built_in = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}
    linked = InputError(
        f"{path.name} links to data elsewhere, which is never followed; use a file that holds "
        "its own data."
    )
    if any(kind != h5py.h5l.TYPE_HARD for _, kind in links):
        raise linked
    for name, _ in links:
        item = h5py.h5o.open(file.id, name)
        if not isinstance(item, h5py.h5d.DatasetID):
            continue
        plan = item.get_create_plist()
        if plan.get_layout() == h5py.h5d.VIRTUAL or plan.get_external_count():
            raise linked
        if any(plan.get_filter(index)[0] not in built_in for index in range(plan.get_nfilters())):
            raise InputError(f"{path.name} uses an add-on compression; save it with gzip or none.")


@contextmanager
def writing(path: Path, *, replace: bool) -> Iterator[tuple[Any, Callable[[], None]]]:
    """Yield a new, private file that becomes `path`, durably, when the block ends well.

    Long writes call the function that comes with it now and then, which raises if the disk failed.
    """
    import h5py

    try:
        descriptor, name = tempfile.mkstemp(".part", _part_prefix(path), path.parent)
        try:
            with _PatientFile(descriptor, "r+") as sink:
                try:
                    # HDF5 1.8's format checksums the structure; damage to an older one can crash.
                    with h5py.File(sink, "w", libver=("v108", "v108")) as file:
                        yield file, sink.raise_failure
                finally:
                    sink.raise_failure()
                os.fsync(descriptor)
            (_replace if replace else _rename_to_new)(Path(name), path)
            sync_folder(path.parent)
        finally:
            Path(name).unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from error


def remove_parts(path: Path) -> None:
    """Delete what a writer of `path` left behind when it was killed."""
    for part in path.parent.glob(".*.part"):
        if part.name.startswith(_part_prefix(path)):
            with suppress(OSError):
                part.unlink()


def _part_prefix(path: Path) -> str:
    return f".{path.name[-50:]}~"


def unwritable(path: Path, error: OSError) -> InputError:
    if isinstance(error, FileExistsError):
        return InputError(f"{path} exists, and a session never overwrites; choose another name.")
    return InputError(
        f"Cannot write {path} ({cause_of(error)}); make room or choose another place."
    )


def cause_of(error: OSError) -> str:
    return (os.strerror(error.errno) if error.errno else str(error)).lower()


def sync_folder(folder: Path) -> None:
    """Make a new name survive a power cut. Windows and some network disks cannot be asked to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class _PatientFile(io.FileIO):
    """Keeps a failed write from HDF5, which can then neither close the file nor exit cleanly."""

    _failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self._failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self._failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = error
            return 0

    def raise_failure(self) -> None:
        if self._failure:
            raise self._failure


def _replace(source: Path, target: Path) -> None:
    # Windows refuses for as long as a reader has the target open, which is never long.
    for _ in range(_REPLACE_ATTEMPTS):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(0.05)
    source.replace(target)


def _rename_to_new(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except FileExistsError:
        raise
    except OSError:  # memory sticks have no hard links
        target.touch(0o600, exist_ok=False)
        _replace(source, target)
