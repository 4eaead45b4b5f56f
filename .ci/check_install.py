"""Installs the project outside the checkout, from a wheel and from a git URL, and uses it there.

The dependencies are borrowed from the running environment, which saves minutes.
"""

import csv
import io
import os
import subprocess
import sys
import sysconfig
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OWN_NAMES = (
    "workstation/",
    "workstation_plugins/",
    "workstation_resources/",
    "workstation_manual/",
    "breath_workstation-",
)


def run(folder: Path, *command: str | Path) -> str:
    environment = os.environ | {"BREATH_HOME": str(folder / "home")}
    done = subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, check=True)
    return done.stdout.decode()


def check(folder: Path, source: str) -> None:
    venv.create(folder, symlinks=True)
    python, breath = folder / "bin/python", folder / "bin/breath"
    pip = (sys.executable, "-m", "pip", "--python", python)
    run(folder, *pip, "install", "--quiet", "--no-deps", source)
    packages = next(folder.glob("lib/python*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    where = "import workstation_plugins as plugins; print(plugins.__file__)"
    assert run(folder, python, "-c", where).startswith(str(folder))
    assert (packages / "workstation_manual/images/analyse-hht.png").is_file()
    run(folder, breath, "simulate", "--output", "pulse.csv")
    for method in ("fusion", "hht-correntropy"):
        table = run(folder, breath, "analyze", "pulse.csv", "--method", method, "--output", "-")
        first = next(csv.DictReader(io.StringIO(table)))
        assert abs(float(first["rate_bpm"]) - 15) < 1, first
    run(folder, breath, "report", "pulse.csv", "--output", "report.pdf")
    print(f"Installed from {source}: the main job runs.")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        url = f"git+{ROOT.as_uri()}"
        run(folder, sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", url)
        wheel = next(folder.glob("*.whl"))
        with zipfile.ZipFile(wheel) as archive:
            strays = [entry for entry in archive.namelist() if not entry.startswith(OWN_NAMES)]
        assert not strays, strays
        check(folder / "from-wheel", str(wheel))
        check(folder / "from-git", url)


if __name__ == "__main__":
    main()
