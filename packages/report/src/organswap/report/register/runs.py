"""A register's run as text and as JSON, with its exchanges under their own ids."""

from __future__ import annotations

from typing import Any

from organswap.pool.arguments import expect
from organswap.register.records import RegisterRun
from organswap.report.result_json import result_object
from organswap.report.summary import summary_with_ids


def run_object(run: RegisterRun) -> dict[str, Any]:
    """A register's run as ``organswap register run --json`` prints it.

    Args:
        run: The run.

    Returns:
        What ``result_object`` gives, with the ``run`` and its day, ``happened_on``. Each exchange
        also has its ``id``, its ``state`` and the exchange that it ``repairs``.
    """
    result = result_object(expect(run, RegisterRun, "run").pool, run.clearing, 1)
    for entry, exchange in zip(result["exchanges"], run.exchanges, strict=True):
        entry |= {"id": exchange.id, "state": exchange.state, "repairs": exchange.repairs}
    return result | {"run": run.number, "happened_on": run.happened_on.isoformat()}


def summarise_run(run: RegisterRun) -> str:
    """A register's run as ``organswap register run`` prints it.

    Args:
        run: The run.

    Returns:
        What ``summarise`` gives, with every transplant under its exchange's id.
    """
    ids = [exchange.id for exchange in expect(run, RegisterRun, "run").exchanges]
    lines = [
        f"Exchange {exchange.id} repairs exchange {exchange.repairs}."
        for exchange in run.exchanges
        if exchange.repairs is not None
    ]
    lines.append(f"Stored as run {run.number}, of {run.happened_on}.")
    return summary_with_ids(run.pool, run.clearing, ids) + "\n\n" + "\n".join(lines)
