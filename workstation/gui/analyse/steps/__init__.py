"""A view for each shape of intermediate result. None of them knows a plugin."""
