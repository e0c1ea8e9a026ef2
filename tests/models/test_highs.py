"""Our runs of HiGHS beside a caller's own, which share its pool of threads."""

from concurrent.futures import ThreadPoolExecutor

import highspy

from organswap.models.engine.highs import new_highs, run_highs


def solved(run):
    highs = new_highs()
    highs.addVar(0, 1)
    run(highs)
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, highs


def on_three_threads(highs):
    highs.setOptionValue("threads", 3)
    highs.run()


def test_ours_runs_on_one_thread_and_neither_side_refuses_the_other():
    def in_turn():
        return [solved(run) for run in (run_highs, on_three_threads, run_highs, on_three_threads)]

    with ThreadPoolExecutor(1) as fresh_thread:
        runs = fresh_thread.submit(in_turn).result()
    assert all(is_solved for is_solved, _ in runs)
    assert runs[0][1].getOptions().threads == 1
