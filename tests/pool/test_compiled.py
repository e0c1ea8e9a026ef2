"""The cache of compiled kernels, in a package of two files that is then upgraded."""

import os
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


def _flip_a_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


def test_a_damaged_cache_is_compiled_again_and_then_reused(tmp_path):
    cache = tmp_path / "cache"
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(factor=2, offset=1))

    def run():
        done = subprocess.run(
            [sys.executable, "-B", "-c", SCRIPT],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": str(cache)},
            capture_output=True,
            text=True,
        )
        return done.stdout, done.stderr.splitlines()

    def damage(pattern, change):
        (file,) = cache.rglob(pattern)
        file.write_bytes(change(file.read_bytes()))

    compiled = ("21\n", [NOTICE])
    assert run() == compiled
    damage("*whole*.nbi", lambda content: b"")
    damage("*part*.nbc", lambda content: content[:100])
    assert run() == compiled
    damage("*whole*.nbc", _flip_a_byte)
    assert run() == compiled
    assert run() == ("21\n", [])
