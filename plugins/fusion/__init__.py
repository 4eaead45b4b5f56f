"""The default method for pulse waves: a small network weighs every way that breathing shows."""

from .method import Fusion

__all__ = ["Fusion"]
