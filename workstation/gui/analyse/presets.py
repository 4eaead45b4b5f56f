"""Named sets of parameters, kept for each method."""

from typing import Any

from PySide6.QtWidgets import QInputDialog, QWidget

from ..parameter_form import choice_box
from ..widgets import button, icon_button, row
from ..workspace import Context
from .edits import Edits


class Presets(QWidget):
    def __init__(self, context: Context, edits: Edits) -> None:
        super().__init__()
        self._document, self._preferences, self._edits = (
            context.document,
            context.preferences,
            edits,
        )
        self.box = choice_box("Preset", "Your named sets of parameters for this method")
        self.box.setPlaceholderText("Presets")
        self.box.textActivated.connect(self._apply)
        self._keep = icon_button("add", "Keep these parameters as a preset", self._ask_name)
        self.forget_button = icon_button("close", "Forget this preset", self._forget)
        self.reset_button = button(
            "Reset",
            "Return to the method's defaults, and drop manual choices",
            lambda: edits.set_parameters("Reset parameters", {}),
        )
        self.setLayout(
            row((self.box, 1), self._keep, self.forget_button, self.reset_button, spacing=2)
        )
        self._document.changed.connect(self.refresh)

    def refresh(self) -> None:
        settings, stored = self._document.settings, self._stored()
        self.box.clear()
        self.box.addItems(sorted(stored))
        matches = [name for name in stored if settings and stored[name] == settings.parameters]
        self.box.setCurrentIndex(self.box.findText(matches[-1]) if matches else -1)
        self.box.setEnabled(bool(stored))
        self.forget_button.setEnabled(bool(matches))

    def keep(self, name: str) -> None:
        if self._document.settings and name.strip():
            self._store(self._stored() | {name.strip(): dict(self._document.settings.parameters)})

    def _key(self) -> str:
        return f"presets/{self._document.settings.method}" if self._document.settings else ""

    def _stored(self) -> dict[str, Any]:
        stored: dict[str, Any] = self._preferences.get(self._key(), {})
        return {name: values for name, values in stored.items() if isinstance(values, dict)}

    def _store(self, presets: dict[str, Any]) -> None:
        self._preferences.set(self._key(), presets)
        self.refresh()

    def _apply(self, name: str) -> None:
        self._edits.set_parameters("Apply preset", self._stored()[name])

    def _ask_name(self) -> None:
        name, accepted = QInputDialog.getText(
            self, "New preset", "A name to keep these parameters under:"
        )
        if accepted:
            self.keep(name)

    def _forget(self) -> None:
        unwanted = self.box.currentText()
        self._store({name: values for name, values in self._stored().items() if name != unwanted})
