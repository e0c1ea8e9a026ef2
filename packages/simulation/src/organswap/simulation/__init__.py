"""Exchanges over time, and sweeps of them."""

from typing import TYPE_CHECKING

from organswap.files.lazy import lazy_names
from organswap.simulation.scenario import Scenario

if TYPE_CHECKING:
    from organswap.simulation.comparison import compare_variants
    from organswap.simulation.hindsight import all_knowing_bound
    from organswap.simulation.history import History
    from organswap.simulation.look_ahead import learn_look_ahead
    from organswap.simulation.run import Run
    from organswap.simulation.simulator import simulate
    from organswap.simulation.sweep import Sweep
    from organswap.simulation.sweep_file import read_sweep
    from organswap.simulation.sweeper import run_sweep
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "History": ".history",
            "Run": ".run",
            "Sweep": ".sweep",
            "all_knowing_bound": ".hindsight",
            "compare_variants": ".comparison",
            "learn_look_ahead": ".look_ahead",
            "read_sweep": ".sweep_file",
            "run_sweep": ".sweeper",
            "simulate": ".simulator",
        },
    )

__all__ = [
    "History",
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
