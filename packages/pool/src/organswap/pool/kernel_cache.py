"""numba's cache of a kernel, made to treat whatever is damaged as missing.

numba trusts its files: one that is cut off ends the program, and one with a changed byte is run
as machine code. Here each entry carries a checksum, and a bad one is compiled and written again.
This rests on numba's internals, which is why ``pyproject.toml`` bounds its version from above.
"""

from __future__ import annotations

import hashlib
import pickle
from contextlib import suppress
from typing import Any

from numba.core.caching import IndexDataCacheFile


def check_entries(dispatcher: Any) -> None:
    """Make a dispatcher's cache check what it loads."""
    files = dispatcher._cache._cache_file
    files.__class__ = _CheckedFiles  # the same paths and stamps, read and written as below


class _CheckedFiles(IndexDataCacheFile):
    """One kernel's index, and a data file for each signature that the index lists."""

    def load(self, key: Any) -> Any:
        # Unpickling damaged bytes can raise almost anything.
        with suppress(Exception):
            checksum, pickled = super().load(key)
            if checksum == hashlib.sha256(pickled).digest():
                saved_key, code = pickle.loads(pickled)
                # A damaged index may point at the sound file of another signature.
                if saved_key == key:
                    return code
        return None

    def save(self, key: Any, data: Any) -> None:
        pickled = self._dump((key, data))
        # With a full or read-only disk, the kernel still runs, and is compiled again next time.
        with suppress(OSError):
            super().save(key, (hashlib.sha256(pickled).digest(), pickled))

    def _load_index(self) -> Any:
        with suppress(Exception):
            index = super()._load_index()
            if all(name.endswith(".nbc") and name.isprintable() for name in index.values()):
                return index
        return {}
