"""The pictures of the README and the researcher's guide."""

from .common import open_window, photograph, settle


def main() -> None:
    with open_window() as window:
        window.files.open_example()
        settle(window)
        desk = window.workspace("analyse").desk
        desk.focus.move_to(64)
        settle(window)
        photograph(window, "analyse")
        desk.edits.choose_method("hht-correntropy")
        settle(window)
        photograph(window, "analyse-hht")
        desk.tabs.setCurrentIndex(2)
        desk.tabs.currentWidget().views[1].stack.tick_boxes[0].click()
        settle(window)
        photograph(desk.tabs.parentWidget(), "analyse-modes")
        desk.tabs.setCurrentIndex(5)
        settle(window)
        photograph(desk.tabs.parentWidget(), "analyse-correntropy")


if __name__ == "__main__":
    main()
