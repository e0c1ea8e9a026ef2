"""DuckDB expressions over a pool: their text, their columns, and where they are run."""
