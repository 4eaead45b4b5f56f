"""Trains the network of the `fusion` method, and scores it on people that it has not seen."""

from .held_out import held_out_result

__all__ = ["held_out_result"]
