"""Exchanges over time, and sweeps of them."""

from organswap.simulation.comparison import compare_variants
from organswap.simulation.hindsight import all_knowing_bound
from organswap.simulation.look_ahead import learn_look_ahead
from organswap.simulation.run import Run
from organswap.simulation.scenario import Scenario
from organswap.simulation.simulator import simulate
from organswap.simulation.sweep import Sweep
from organswap.simulation.sweep_file import read_sweep
from organswap.simulation.sweeper import run_sweep

__all__ = [
    "Run",
    "Scenario",
    "Sweep",
    "all_knowing_bound",
    "compare_variants",
    "learn_look_ahead",
    "read_sweep",
    "run_sweep",
    "simulate",
]
