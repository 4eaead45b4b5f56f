import os
import subprocess
import sys

from workstation.simulation import Scenario, simulate
from workstation.storage import write_session


def test_redirected_output_keeps_cyrillic_under_a_western_code_page(tmp_path):
    write_session(path := tmp_path / "Иванова.h5", simulate(Scenario(), 33, 50))
    command = [sys.executable, "-m", "workstation", "analyze", path, "--output", "-"]
    table = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert table.decode().splitlines()[1].startswith("Иванова,")
