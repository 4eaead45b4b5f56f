"""Choosing and holding live sensors, for every workspace that uses one."""

from .connected import ConnectedSensors
from .picker import AddSensorDialog, SensorPicker

__all__ = ["AddSensorDialog", "ConnectedSensors", "SensorPicker"]
