"""The register, and its reports."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from organswap.workspace.base import Operations

if TYPE_CHECKING:
    from organswap.register import Register


class Registers(Operations):
    """The operations on the database's register."""

    @cached_property
    def register(self) -> Register:
        """The programme's ``Register``, which the first import or the first person makes."""
        from organswap.register import Register

        return Register(self.database)
