"""A programme's own rules, priorities and limits, written in SQL."""

__all__: list[str] = []
