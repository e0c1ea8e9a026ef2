"""Running the command line in tests."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

from organswap.cli.app import execute

COMMAND = [sys.executable, "-m", "organswap.cli"]


@dataclass(frozen=True)
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def organswap(*arguments):
    """Run a command line in this process."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = execute([str(argument) for argument in arguments])
    return Outcome(code, out.getvalue(), err.getvalue())
