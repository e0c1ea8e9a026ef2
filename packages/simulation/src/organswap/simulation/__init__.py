"""Exchanges over time, and sweeps of them."""

from organswap.simulation.comparison import compare_variants
from organswap.simulation.run import Run
from organswap.simulation.scenario import Scenario
from organswap.simulation.simulator import simulate
from organswap.simulation.sweep import Sweep
from organswap.simulation.sweep_file import read_sweep
from organswap.simulation.sweeper import run_sweep

__all__ = ["Run", "Scenario", "Sweep", "compare_variants", "read_sweep", "run_sweep", "simulate"]
