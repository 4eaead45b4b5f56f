"""Methods side by side against a reference."""
