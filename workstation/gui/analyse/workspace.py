"""The Analyse workspace."""

from ..widgets import EmptyState, button, column
from ..workspace import Context, Workspace


class AnalyseWorkspace(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        example = button("Try the example", "Open a simulated recording", context.open_example.emit)
        self.setLayout(column(EmptyState("analyse", "Open a recording", "Or drop one.", example)))
