"""``organswap serve`` in a process of its own, on a free port of this computer."""

import subprocess
from contextlib import contextmanager

from tests.cli.running import COMMAND


@contextmanager
def serving(database):
    """The process, and the address on its first line of output."""
    command = [*COMMAND, "serve", "--port", "0", "--no-browser", "--db", database]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().split()[-1]
        finally:
            process.terminate()
