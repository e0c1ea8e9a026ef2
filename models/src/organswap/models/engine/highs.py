"""The one way to make and run HiGHS: silent, and on one thread.

Left alone, HiGHS starts threads for half the machine's processors, whatever ``threads`` says and
however many workers of a simulation share them.
"""

from __future__ import annotations

from typing import Any


def new_highs() -> Any:
    """An empty ``highspy.Highs`` that prints nothing. Run it with ``run_highs``."""
    import highspy

    highs = highspy.Highs()
    highs.silent()
    return highs


def run_highs(highs: Any) -> None:
    """Solve on one thread, and leave the caller's own use of HiGHS as it was.

    The first run on a thread fixes the size of a pool of threads, and HiGHS refuses any later run
    that asks for another size. So a pool that the caller has made is used as it is, and ours is
    given up after each run.
    """
    import highspy

    highs.setOptionValue("threads", 1)
    has_failed = highs.run() == highspy.HighsStatus.kError
    if has_failed and highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        highs.setOptionValue("threads", 0)  # this accepts the pool that there is
        highs.run()
    else:
        highspy.Highs.resetGlobalScheduler(True)
