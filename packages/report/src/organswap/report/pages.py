"""The Jinja environment that every page shares."""

from __future__ import annotations

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from organswap.pool.wording import counted


def render(template: str, **context: object) -> str:
    """Fill a template, named by its path in this package. All text is escaped."""
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("organswap.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = "{:,.10g}".format
    environment.filters["counted"] = counted
    return environment
