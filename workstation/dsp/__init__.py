"""Pure array functions that plugins share."""
