"""Run a command, then write its seconds and peak resident bytes to a file: ``FILE COMMAND...``.

A process starts with its parent's peak memory, so the parent must be as small as this one.
"""

import os
import sys
import time
from pathlib import Path

if __name__ == "__main__":
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
    seconds = time.perf_counter() - start
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    Path(sys.argv[1]).write_text(f"{seconds} {peak}")
    sys.exit(os.waitstatus_to_exitcode(status))
