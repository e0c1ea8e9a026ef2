"""The cache of compiled kernels, in a package of two files that is then upgraded."""

import subprocess
import sys

from organswap.pool.compiled import NOTICE

CALLEE = """
from organswap.pool.compiled import inner
OFFSET = {offset}
@inner
def part(x):
    return {factor} * x
"""
CALLER = """
from organswap.pool.compiled import loop
from callee import OFFSET, part
__name__ = "organswap.caller"
@loop
def whole(x):
    return part(x) + OFFSET
"""
SCRIPT = "import sys, caller; sys.modules[caller.__name__] = caller; print(caller.whole(10))"


def test_an_upgrade_of_another_file_is_compiled_and_compiling_is_announced_once(tmp_path):
    def run(**callee):
        if callee:
            (tmp_path / "callee.py").write_text(CALLEE.format(**callee))
        command = [sys.executable, "-B", "-c", SCRIPT]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        return int(done.stdout), done.stderr.splitlines()

    (tmp_path / "caller.py").write_text(CALLER)
    assert run(factor=2, offset=1) == (21, [NOTICE])
    assert run() == (21, [])
    assert run(factor=3, offset=1) == (31, [NOTICE])
    assert run(factor=3, offset=2) == (32, [NOTICE])
