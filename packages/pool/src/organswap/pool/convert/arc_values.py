"""A value for each arc of a pool, from any of the ways that a caller may give one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import InputError
from organswap.pool.arcs import Arcs, arcs_where, numbers
from organswap.pool.arguments import by_label, id_pairs, wrong_type
from organswap.pool.attributes import as_column, kind_of, unknowns
from organswap.pool.parts import Parts


def changed_arcs(parts: Parts, keep: Any, weights: Any, chances: Any, attributes: Any) -> Arcs:
    """The arcs of ``Pool.with_arcs``."""
    arcs = parts.arcs
    changed = Arcs(
        arcs.offsets,
        arcs.candidates,
        _values(parts, weights, arcs.weights, "weights"),
        _values(parts, chances, arcs.success_probabilities, "success_probabilities"),
        _attributes(parts, attributes),
    )
    if keep is None:
        return changed
    mask = _by_arc(parts, by_label(keep, "keep"), "keep")
    if mask.size and mask.dtype != np.bool_:
        raise wrong_type("keep", "true or false for each arc", mask.flat[:1].tolist()[0])
    return arcs_where(changed, mask.astype(np.bool_, copy=False))


def _values(
    parts: Parts, given: Any, present: NDArray[np.float64] | None, name: str
) -> NDArray[np.float64] | None:
    if given is None:
        return present
    given = by_label(given, name)
    if isinstance(given, Mapping):
        values = np.ones(len(parts.arcs)) if present is None else present.copy()
        positions = [parts.position(*arc) for arc in id_pairs(list(given), f"the keys of {name}")]
        values[positions] = _by_count(numbers(list(given.values()), name), len(positions), name)
    else:
        values = numbers(_by_arc(parts, given, name), name).copy()
    # Probabilities of 1 are kept: to a simulation, "certain" differs from "not stated".
    return None if name == "weights" and np.all(values == 1) else values


def _attributes(parts: Parts, given: Any) -> dict[str, NDArray[Any]]:
    columns = dict(parts.arcs.attributes)
    if given is None:
        return columns
    if not isinstance(given, Mapping):
        raise wrong_type("attributes", "a mapping from names to values", given)
    for name, values in given.items():
        values = by_label(values, name)
        if values is None:
            columns.pop(name, None)
        elif isinstance(values, Mapping):
            columns[name] = _changed_at(parts, values, columns.get(name), name)
        elif isinstance(values, str):
            columns[name] = np.full(len(parts.arcs), values)
        else:
            columns[name] = as_column(_by_arc(parts, values, name), name)
    return columns


def _changed_at(
    parts: Parts, given: Mapping[Any, Any], present: NDArray[Any] | None, name: str
) -> NDArray[Any]:
    """An attribute with new values for some arcs. A new one is unknown for the other arcs."""
    positions = [parts.position(*arc) for arc in id_pairs(list(given), f"the keys of {name}")]
    values = as_column(np.fromiter(given.values(), np.object_), name)
    if present is None:
        present = unknowns(values, len(parts.arcs))
    kinds = {kind_of(present), kind_of(values)}
    if len(kinds) > 1 and kinds != {"number", "boolean"}:
        raise InputError(f"attribute {name!r} must be all {kind_of(present)}, as it is now")
    column = present.astype(np.result_type(present, values))
    column[positions] = values
    return column


def _by_arc(parts: Parts, given: Any, name: str) -> NDArray[Any]:
    """One value for all, one for each arc, or a matrix of donors by candidates."""
    arcs, shape = parts.arcs, (len(parts.donors), len(parts.candidates))
    if hasattr(given, "columns"):  # its labels would be passed over
        raise wrong_type(name, "one column of a frame, or a plain array", given)
    if isinstance(given, list) and len(given) == 1 and by_label(given[0], name) is not given[0]:
        raise InputError(f"a row of {name} follows the pool's candidates, so it takes no ids")
    if hasattr(given, "tocsr") and given.shape == shape:
        found = given.tocsr()[arcs.donors, arcs.candidates] if len(arcs) else []
        return np.asarray(found).ravel()
    try:
        values = np.asarray(given)
        if values.ndim == 2:
            return np.broadcast_to(values, shape)[arcs.donors, arcs.candidates]
    except ValueError:
        raise InputError(
            f"a matrix of {name} needs {shape[0]:,} rows, for the donors, "
            f"and {shape[1]:,} columns, for the candidates"
        ) from None
    if values.ndim == 0 and values.dtype.kind not in "biuf":
        raise wrong_type(name, "one value, or one for each arc", given)
    return np.full(len(arcs), values) if values.ndim == 0 else _by_count(values, len(arcs), name)


def _by_count(values: NDArray[Any], count: int, name: str) -> NDArray[Any]:
    if values.shape != (count,):
        raise InputError(f"{name} has {values.size:,} values for {count:,} arcs")
    return values
