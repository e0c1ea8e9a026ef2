"""Jobs for workers, in a module that a worker can import quickly."""

import os
import signal
import time

from organswap.pool import InputError


def note(folder, name, deaths=0):
    """Leave a mark for each attempt, and take the worker down in the first few."""
    with (folder / name).open("a") as marks:
        marks.write("x")
    print("noise that must not reach the answer", flush=True)
    if len((folder / name).read_text()) <= deaths:
        os.kill(os.getpid(), signal.SIGKILL)
    return name.upper()


def refuse():
    raise InputError("no such thing", "a.toml", "line 1")


def linger(pipe):
    """Hold a named pipe open for as long as the worker lives."""
    with pipe.open("w"):
        time.sleep(600)
