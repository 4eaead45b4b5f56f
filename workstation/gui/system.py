"""Checks that Qt can start, before Qt is imported: it aborts the process when it cannot.

It needs only the standard library, because run.py calls it before anything is installed.
"""

import ctypes
import os
import shutil
import subprocess
import sys

# Each library's package for apt and for pacman. dnf and zypper take the library's own name.
_QT_LIBRARIES = {
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libX11.so.6": ("libx11-6", "libx11"),
}
_X11_LIBRARIES = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
}
_WAYLAND_LIBRARIES = {
    "libwayland-client.so.0": ("libwayland-client0", "wayland"),
    "libwayland-cursor.so.0": ("libwayland-cursor0", "wayland"),
}
# Fonts, by a language that they cover. dnf and zypper take these names too.
_FONTS = {
    "font(:lang=ru)": ("fontconfig fonts-dejavu-core", "ttf-dejavu"),
    "font(:lang=zh-cn)": ("fonts-wqy-microhei", "wqy-microhei"),
}
_PACKAGES = _QT_LIBRARIES | _X11_LIBRARIES | _WAYLAND_LIBRARIES | _FONTS

NO_DISPLAY = (
    "There is no display to open the window on; use the command line instead, as in "
    "`breath analyze FILE` or `python run.py analyze FILE`."
)


def has_display() -> bool:
    named = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform != "linux" or any(map(os.environ.get, named))


def window_problem() -> str:
    """Return a sentence on why the window cannot open, or ""."""
    return library_problem(on_screen=True) if has_display() else NO_DISPLAY


def library_problem(*, on_screen: bool) -> str:
    """Return a sentence with the command that installs what Qt lacks, or ""."""
    missing = missing_libraries(on_screen=on_screen)
    if not missing:
        return ""
    sudo = "" if os.geteuid() == 0 else "sudo "
    commands = " && ".join(
        sudo + " ".join(f"'{word}'" if "(" in word else word for word in command)
        for command in install_commands(missing)
    )
    remedy = f"run: {commands}" if commands else "install them with your package manager."
    return f"Qt needs system libraries that are missing ({', '.join(missing)}); {remedy}"


def install_libraries(*, on_screen: bool) -> None:
    """As root, install what Qt lacks. Anyone else is given the command by `library_problem`."""
    is_root = sys.platform == "linux" and os.geteuid() == 0
    if is_root and (missing := missing_libraries(on_screen=on_screen) + _missing_fonts()):
        print(f"Installing what Qt needs: {', '.join(missing)}", file=sys.stderr)
        environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        for command in install_commands(missing):
            subprocess.run(command, env=environment, stdout=sys.stderr, check=False)


def missing_libraries(*, on_screen: bool) -> list[str]:
    if sys.platform != "linux":
        return []
    needed = list(_QT_LIBRARIES)
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if on_screen and not platform.startswith(("offscreen", "minimal")):
        on_x11 = os.environ.get("DISPLAY") and not platform.startswith("wayland")
        needed += _X11_LIBRARIES if on_x11 else _WAYLAND_LIBRARIES
    return [name for name in needed if not _loads(name)]


def install_commands(libraries: list[str]) -> list[list[str]]:
    """Return the commands for this system's package manager, or none if it is unknown."""
    apt, pacman = (
        sorted(" ".join({_PACKAGES[name][side] for name in libraries}).split()) for side in (0, 1)
    )
    by_name = [name if name in _FONTS else f"{name}()(64bit)" for name in libraries]
    if shutil.which("apt-get"):
        return [["apt-get", "update"], ["apt-get", "install", "-y", *apt]]
    if shutil.which("pacman"):
        return [["pacman", "-S", "--needed", "--noconfirm", *pacman]]
    return [[tool, "install", "-y", *by_name] for tool in ("dnf", "zypper") if shutil.which(tool)][
        :1
    ]


def _missing_fonts() -> list[str]:
    """A bare server has none, and a report would lose its Cyrillic and Chinese text."""

    def has(font: str) -> bool:
        pattern = font.removeprefix("font(").removesuffix(")")
        return bool(subprocess.run(["fc-list", pattern], capture_output=True, check=False).stdout)

    return [font for font in _FONTS if not (shutil.which("fc-list") and has(font))]


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
