"""Builds the per-user Windows installer. It needs NSIS, and pip's access to the Windows wheels.

python -m windows.installer python-3.11.9-embed-amd64.zip [--output FILE.exe]
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from workstation import RESEARCH_NOTICE, __version__

from . import runtime
from .runtime import PACKAGES, ROOT, BuildError

_COMMAND = '@"%~dp0python.exe" -m workstation %*\r\n'
_UNUSED = ("*/**/tests", "PySide6/qml", "PySide6/translations", "PySide6/*.exe")
_ICON_PX = 256


def build(archive: Path, output: Path) -> None:
    if not shutil.which("makensis"):
        raise BuildError("NSIS is missing; on Debian, run: sudo apt-get install nsis")
    with tempfile.TemporaryDirectory() as name:
        stage, removals = Path(name, "stage"), Path(name, "removals.nsh")
        _stage(archive, stage)
        removals.write_text("\n".join(removal_commands(stage)) + "\n", "utf-8-sig")
        output.parent.mkdir(parents=True, exist_ok=True)
        definitions = {
            "STAGE": stage,
            "REMOVALS": removals,
            "OUTPUT": output.absolute(),
            "VERSION": __version__,
            "NOTICE": RESEARCH_NOTICE,
            "SIZE_KB": sum(path.stat().st_size for path in stage.rglob("*")) // 1024,
        }
        flags = (f"-D{key}={value}" for key, value in definitions.items())
        if subprocess.run(["makensis", "-V2", *flags, ROOT / "windows/installer.nsi"]).returncode:
            raise BuildError("NSIS failed; its own message above says why.")


def _stage(archive: Path, stage: Path) -> None:
    runtime.unpack_python(archive, stage)
    runtime.install_project(stage)
    for unused in [path for pattern in _UNUSED for path in (stage / PACKAGES).glob(pattern)]:
        if unused.is_dir():
            shutil.rmtree(unused)
        unused.unlink(missing_ok=True)
    # Some wheels count on the C++ runtime, which a fresh Windows lacks and Qt's wheel has.
    for library in (stage / PACKAGES / "shiboken6").glob("msvcp140*.dll"):
        shutil.copy(library, stage)
    (stage / "breath.cmd").write_bytes(_COMMAND.encode())
    _draw_icon(stage / "app.ico")


def _draw_icon(path: Path) -> None:
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    reader = QImageReader(str(ROOT / "resources/icons/app.svg"))
    reader.setScaledSize(QSize(_ICON_PX, _ICON_PX))
    if not reader.read().save(str(path)):
        raise BuildError(f"Qt cannot draw the icon ({reader.errorString()}); reinstall PySide6.")


def removal_commands(stage: Path) -> Iterator[str]:
    """Name each installed file, so that whatever else is in those folders is left alone."""

    def installed(path: Path) -> str:
        parts = (part.replace("$", "$$") for part in path.relative_to(stage).parts)
        return '"' + "\\".join(("$INSTDIR", *parts)) + '"'

    for name, _, files in os.walk(stage, topdown=False):
        folder = Path(name)
        yield from (f"Delete {installed(folder / file)}" for file in files)
        yield f"Delete {installed(folder / '__pycache__' / '*.pyc')}"
        yield f"RMDir {installed(folder / '__pycache__')}"
        yield f"RMDir {installed(folder)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("archive", type=Path, help="CPython's 64-bit embeddable package")
    usual = ROOT / "dist" / f"breath-workstation-{__version__}-setup.exe"
    parser.add_argument("--output", type=Path, default=usual)
    arguments = parser.parse_args()
    try:
        build(arguments.archive, arguments.output)
    except BuildError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    print(f"Built {arguments.output} ({arguments.output.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    main()
