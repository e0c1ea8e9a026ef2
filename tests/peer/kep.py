"""kep_solver as a peer, always in its own process."""

import json
import os
import signal
import subprocess
from pathlib import Path

DRIVER = Path(__file__).with_name("kep_solver_driver.py")


def solve_with_kep_solver(
    python, path, max_cycle=3, max_chain=3, objectives=("TransplantCount",), timeout=None
):
    """The driver's answer for a pool file. Each exchange is its [donor, own candidate] pairs."""
    command = [python, DRIVER, path, str(max_cycle), str(max_chain), *objectives]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            out, errors = process.communicate(timeout=timeout)
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)  # its solver too, which is a further process
            raise
    if process.returncode:
        raise RuntimeError(f"kep_solver failed on {path}:\n{errors}")
    return json.loads(out.splitlines()[-1])
