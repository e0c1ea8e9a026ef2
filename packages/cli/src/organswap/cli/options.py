"""Options that several commands share."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

Command = Callable[..., Any]


def _inherit_database(context: typer.Context, path: Path | None) -> Path | None:
    """``--db`` may also stand before the command's name."""
    return path if path or context.parent is None else context.parent.params.get("db")


def _or_none(number: Callable[[str], float], kind: str) -> Callable[[str], float | None]:
    """A parser for a limit that ``none`` lifts."""

    def parse(text: str) -> float | None:
        try:
            return None if str(text).lower() == "none" else number(text)
        except ValueError:
            raise typer.BadParameter(f"{text!r} is neither {kind} nor 'none'") from None

    return parse


_cap = _or_none(int, "a whole number")
_seconds = _or_none(float, "a number of seconds")

Db = Annotated[
    Path | None,
    typer.Option(
        "--db",
        metavar="PATH",
        callback=_inherit_database,
        help="The database. Default: ORGANSWAP_DB, else organswap.duckdb in this folder.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]
Replace = Annotated[
    bool, typer.Option("--replace", help="Replace what already has this name, if anything does.")
]
Seed = Annotated[
    int, typer.Option("--seed", min=0, metavar="N", help="The same seed gives the same result.")
]
ProfileName = Annotated[
    str, typer.Option("--profile", metavar="NAME", help="The demographics to draw people from.")
]
MaxCycle = Annotated[
    int | None,
    typer.Option("--max-cycle", parser=_cap, metavar="N|none", help="Most pairs in a cycle."),
]
MaxChain = Annotated[
    int | None,
    typer.Option(
        "--max-chain",
        parser=_cap,
        metavar="N|none",
        help="Most candidates transplanted in a chain; 0 forbids chains.",
    ),
]
ObjectiveName = Annotated[
    str,
    typer.Option(
        "--objective",
        metavar="NAME",
        help="transplants, weight, expected, expected-transplants or expected-recourse.",
    ),
]
Priorities = Annotated[
    str | None,
    typer.Option(
        "--priorities",
        metavar="A,B,...",
        help="Objectives in order, each solved within the optimum of those before: "
        "transplants, weight, expected, expected-transplants, expected-recourse, sensitised, "
        "children, meld, fewest-long-exchanges, fewest-right-lobes, effective-two-way, back-arcs.",
    ),
]
MethodName = Annotated[
    str,
    typer.Option(
        "--method", metavar="NAME", help="branch-and-price, cycle, edge or position-indexed."
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        parser=_seconds,
        metavar="SECONDS|none",
        help="When a clearing stops with the best matching so far.",
    ),
]
SuccessProbability = Annotated[
    float | None,
    typer.Option(
        "--success-probability",
        metavar="P",
        help="For the expected objectives: one probability for all arcs, in place of their own.",
    ),
]


def given(context: typer.Context, *names: str) -> dict[str, Any]:
    """Those of some options that the user typed, with their values."""
    return {
        name: context.params[name]
        for name in names
        if (source := context.get_parameter_source(name)) and source.name == "COMMANDLINE"
    }


def option_group(name: str, gather: Command) -> Callable[[Command], Command]:
    """A decorator that gives a command the options of ``gather``, and its result as ``name``."""

    def decorate(command: Command) -> Command:
        own = dict(inspect.signature(command, eval_str=True).parameters)
        added = inspect.signature(gather, eval_str=True).parameters
        del own[name]

        @wraps(command)
        def gathering(**options: Any) -> Any:
            gathered = gather(**{option: options.pop(option) for option in added})
            return command(**options, **{name: gathered})

        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (own | added).values()]
        gathering.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        gathering.__annotations__ = {p.name: p.annotation for p in parameters}
        return gathering

    return decorate
