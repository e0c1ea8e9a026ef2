"""How much memory the pages of a Parquet file ask for.

Arrow gives each page what its own header asks, whatever the footer states, and does not show those
headers. It also aborts the process when asked for a column's damaged metadata. So both are read
here, from Thrift's compact encoding, with the field numbers of ``parquet.thrift``.
"""

from __future__ import annotations

import mmap
from collections.abc import Iterator
from typing import Any, BinaryIO

from organswap.files import limits

_ROW_GROUPS, _COLUMNS, _METADATA = 4, 1, 3
_CHUNK_SIZE, _FIRST_DATA_PAGE, _DICTIONARY_PAGE = 7, 9, 11
_UNPACKED_SIZE, _PACKED_SIZE = 2, 3

_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _MAP, _STRUCT = range(1, 13)


def row_group_sizes(source: BinaryIO) -> Iterator[int]:
    """The unpacked bytes of each row group. Damage raises ``ValueError``."""
    with mmap.mmap(source.fileno(), 0, access=mmap.ACCESS_READ) as data:
        try:
            footer = _Thrift(data, len(data) - 8 - int.from_bytes(data[-8:-4], "little")).struct()
            for group in footer[_ROW_GROUPS]:
                yield sum(_chunk_size(data, column[_METADATA]) for column in group[_COLUMNS])
        except (LookupError, TypeError, RecursionError):
            raise ValueError("the footer or a page's header cannot be read") from None


def _chunk_size(data: mmap.mmap, metadata: dict[int, Any]) -> int:
    starts = (metadata[_FIRST_DATA_PAGE], metadata.get(_DICTIONARY_PAGE, 0))
    pages = _Thrift(data, min((start for start in starts if start > 0), default=0))
    end, size = pages.at + metadata[_CHUNK_SIZE], 0
    while pages.at < end and size <= limits.ROW_GROUP_BYTES:
        header = pages.struct()
        if min(header[_UNPACKED_SIZE], header[_PACKED_SIZE]) < 0:
            raise ValueError("a page has a negative size")
        size += header[_UNPACKED_SIZE]
        pages.at += header[_PACKED_SIZE]
    return size


class _Thrift:
    """Reads whole numbers, lists and structs from a position, and passes over everything else."""

    def __init__(self, data: mmap.mmap, at: int) -> None:
        self._data, self.at = data, at

    def struct(self) -> dict[int, Any]:
        fields, number = {}, 0
        while head := self._byte():
            step, kind = divmod(head, 16)
            number = number + step if step else self._value(_I16)
            fields[number] = None if kind in (_TRUE, _FALSE) else self._value(kind)
        return fields

    def _value(self, kind: int) -> Any:
        if kind in (_I16, _I32, _I64):
            zigzag = self._varint()
            return (zigzag >> 1) ^ -(zigzag & 1)
        if kind == _STRUCT:
            return self.struct()
        if kind in (_LIST, _SET):
            count, item = divmod(self._byte(), 16)
            return [self._value(item) for _ in range(self._varint() if count == 15 else count)]
        if kind in (_TRUE, _FALSE, _BYTE):
            return self._byte()
        if kind not in (_DOUBLE, _BINARY):
            raise ValueError("a value is of a kind that Parquet does not use")
        length = 8 if kind == _DOUBLE else self._varint()
        self.at += length
        return None

    def _varint(self) -> int:
        value = 0
        for shift in range(0, 70, 7):
            byte = self._byte()
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                return value
        raise ValueError("a number is too long")

    def _byte(self) -> int:
        self.at += 1
        return self._data[self.at - 1]
