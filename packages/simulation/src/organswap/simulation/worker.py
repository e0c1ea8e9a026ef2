"""A local worker process: reads pickled calls from standard input and answers each in turn."""

from __future__ import annotations

import os
import pickle
import sys
import threading
import traceback
from queue import SimpleQueue

from organswap.pool import OrganswapError


def _receive(calls: SimpleQueue[bytes]) -> None:
    """Pass calls on, and end the process as soon as its parent has gone, even in mid-call."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def serve() -> None:
    """Answer each call with its result and ``None``, or with ``None`` and its error."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not reach the answers
    calls: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_receive, args=(calls,), daemon=True).start()
    while True:
        answer: tuple[object, Exception | None]
        try:
            answer = (pickle.loads(calls.get())(), None)
        except Exception as error:
            if not isinstance(error, OrganswapError):
                error.add_note(f"In the worker:\n{traceback.format_exc()}")
            answer = (None, error)
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    serve()
