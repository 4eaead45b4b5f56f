"""Breathing rate from a three-axis accelerometer, by independent component analysis."""

from .method import AccelerometerIca

__all__ = ["AccelerometerIca"]
