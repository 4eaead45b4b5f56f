"""Simulated pulse waves and acceleration, with a known breathing rate."""

from .scenario import Scenario
from .simulator import Simulator, example_recording, example_regions, simulate

__all__ = ["Scenario", "Simulator", "example_recording", "example_regions", "simulate"]
