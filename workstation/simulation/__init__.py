"""Simulated pulse waves and acceleration, with a known breathing rate."""

from .scenario import Scenario
from .simulator import Simulator, example_recording, simulate

__all__ = ["Scenario", "Simulator", "example_recording", "simulate"]
