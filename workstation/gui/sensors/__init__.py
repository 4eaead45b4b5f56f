"""Choosing and holding live sensors, for every workspace that uses one."""

from .connected import ConnectedSensors
from .picker import SensorPicker

__all__ = ["ConnectedSensors", "SensorPicker"]
