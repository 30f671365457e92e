"""Vehicles to rehearse on: real ArduPilot in simulation, and a built-in model of it."""

from sitl.ardupilot.install import install_ardupilot
from sitl.ardupilot.programs import find_ardupilot
from sitl.ardupilot.simulator import ArduPilotSitl
from sitl.builtin.simulator import BuiltInSimulator
from sitl.simulator import Simulator

__all__ = ["ArduPilotSitl", "BuiltInSimulator", "Simulator", "find_ardupilot", "install_ardupilot"]
