"""kep_solver's simulator as a peer, always in its own process."""

import json
import subprocess
from pathlib import Path

DRIVER = Path(__file__).with_name("kep_simulation_driver.py")


def simulate_with_kep_solver(python, scenario, objectives=("TransplantCount",), history=None):
    """The driver's answer for a scenario that clears at the start and has no bridge donors."""
    question = {"settings": scenario.to_dict(), "objectives": objectives, "history": history}
    done = subprocess.run(
        [python, DRIVER], input=json.dumps(question), capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise RuntimeError(f"kep_solver's simulator failed:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])
