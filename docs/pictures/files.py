"""The import preview, on a simulated log of two light levels."""

import tempfile
from pathlib import Path

from workstation.gui.importing.dialog import ImportDialog
from workstation.model import Role
from workstation.simulation import simulate

from .common import open_window, photograph, wait_until


def main() -> None:
    red, infrared = (each.samples for each in simulate(None, 60, 50, (Role.RED, Role.IR)).channels)
    rows = [f"{5120 + 20 * k};{red[k]:.0f};{infrared[k]:.0f};97" for k in range(len(red))]
    with tempfile.TemporaryDirectory() as folder, open_window() as window:
        path = Path(folder) / "simulated.csv"
        path.write_text("\n".join(["timer;LED 1;LED 2;SpO2", *rows]))
        window.files.preview(path)
        dialog = window.findChildren(ImportDialog)[0]
        wait_until(lambda: not dialog.is_reading)
        photograph(dialog, "import-preview")


if __name__ == "__main__":
    main()
