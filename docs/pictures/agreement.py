"""The picture of the agreement view."""

from .common import open_window, photograph, settle

METHODS = ("emd-reconstruction", "rsa-schmitt", "wavelet-fft")


def main() -> None:
    with open_window() as window:
        window.files.open_example()
        settle(window)
        tabs = window.workspace("analyse").desk.tabs
        tabs.setCurrentWidget(tabs.agreement)
        settle(window)
        for entry in tabs.agreement.methods_menu.actions():
            if entry.text() in METHODS:
                entry.trigger()
        settle(window)
        photograph(tabs.parentWidget(), "agreement")


if __name__ == "__main__":
    main()
