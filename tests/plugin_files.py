"""Plugins that tests put in the user's folder."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"

MEAN = """
from workstation.sdk import RateMethod, Role

class Mean(RateMethod):
    name, version, roles = "mean", "1", ((Role.PPG,),)
    min_window_s, history_s = 1, 10

    def estimate(self, window):
        first = window.signal.samples[0]
        if first == 13:
            raise RuntimeError("unlucky")
        if first == 14:
            return window.measured(float("nan"))
        history = window.with_history[0]
        return window.measured(1 + window.signal.samples.mean(), pulse_bpm=1 + history.start_s)
"""


def documented_example():
    return re.search(r"```python\n(.*?)```", (DOCS / "plugins.md").read_text("utf-8"), re.S)[1]


def install(breath_home, name, source):
    folder = breath_home / "plugins"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.py").write_text(source, "utf-8")
