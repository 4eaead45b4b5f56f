"""The report, as a PDF or on paper."""

from .pdf import print_report, start_qt, write_report

__all__ = ["print_report", "start_qt", "write_report"]
