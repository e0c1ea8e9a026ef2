"""The command line: argument parsing, progress and printing."""

import gc
import io
import sys
from typing import NoReturn

INTERRUPTED = 130
OBJECTS_BETWEEN_SWEEPS = 100_000
"""Imports make many objects and no garbage, so Python's usual 700 only slows the start."""


def main() -> NoReturn:
    """Run the command in ``sys.argv``, and exit."""
    gc.set_threshold(OBJECTS_BETWEEN_SWEEPS)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # any id can be printed, on any console
            stream.reconfigure(errors="backslashreplace")
    try:
        from organswap.cli.app import execute  # slow enough for Ctrl-C to fall within it

        code = execute(sys.argv[1:])
    except KeyboardInterrupt:
        code = INTERRUPTED
    gc.freeze()  # spares the interpreter a last sweep over the solver's and compiler's objects
    sys.exit(code)
