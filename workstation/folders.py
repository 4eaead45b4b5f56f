"""Where the user's own files and the bundled resources are."""

import os
from importlib.resources import files
from pathlib import Path

import platformdirs


def user_folder(name: str) -> Path:
    """Return the user's folder for `name` ("plugins", "sessions", …), which may not exist yet.

    The environment variable BREATH_HOME moves them all.
    """
    home = os.environ.get("BREATH_HOME") or platformdirs.user_data_dir("breath-workstation", False)
    return Path(home) / name


def resource_path(relative_path: str) -> Path:
    return Path(str(files("workstation_resources"))) / relative_path
