"""The PDF report."""

from .pdf import start_qt, write_report

__all__ = ["start_qt", "write_report"]
