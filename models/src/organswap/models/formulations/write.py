"""A model as an LP or MPS file."""

from __future__ import annotations

import re
from os import PathLike
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import ProblemFormat

from organswap.files import new_file
from organswap.pool import InputError
from organswap.pool.arguments import expect, expect_path

_FORMATS = {".lp": ProblemFormat.cpxlp, ".mps": ProblemFormat.mps}
_NAME_LENGTH = 200
"""LP files allow 255 characters, and Pyomo adds some of its own."""


def write_model(
    model: pyo.ConcreteModel, path: str | PathLike[str], *, replace: bool = False
) -> None:
    """Write a model for another solver, with readable names that stay apart whatever the ids.

    Args:
        model: Any Pyomo model.
        path: A file whose name ends in ``.lp`` or ``.mps``.
        replace: Whether a file that exists may be replaced.

    Raises:
        InputError: If the name has another ending.
        OrganswapError: If the file exists, or cannot be written.
    """
    expect(model, pyo.ConcreteModel, "model")
    expect_path(path)
    kind = _FORMATS.get(Path(path).suffix.lower())
    if kind is None:
        raise InputError("the name of a model's file must end in .lp or .mps", path)
    taken: set[str] = set()

    def label(component: Any) -> str:
        name = component.getname(fully_qualified=True).replace("[", "(").replace("]", ")")
        name = re.sub(r"[^\w(),]", "_", name.replace("'", ""), flags=re.ASCII)[:_NAME_LENGTH]
        if name in taken:
            name = f"{name}#{len(taken)}"
        taken.add(name)
        return name

    with new_file(path, replace) as draft:
        model.write(
            str(draft), kind, io_options={"labeler": label}, int_marker=kind is ProblemFormat.mps
        )
