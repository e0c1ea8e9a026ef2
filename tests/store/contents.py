"""What a database holds, as plain DuckDB sees it. As a script, it prints that for a file.

It imports nothing of organswap, so that another version of DuckDB can run it.
"""

import json
import sys

import duckdb

# DuckDB prints the brackets of a view, and its EXCLUDE list, as the file's history has it.
SCHEMA = """
SELECT table_name, sql, comment FROM duckdb_tables UNION ALL
SELECT view_name, list_sort(regexp_extract_all(sql, '[^ (),]+'))::VARCHAR, comment
    FROM duckdb_views UNION ALL
SELECT table_name || '.' || column_name, concat_ws(' ', column_index, data_type, is_nullable),
    comment FROM duckdb_columns UNION ALL
SELECT table_name, constraint_text, NULL FROM duckdb_constraints
ORDER BY ALL
"""


def contents(connection, columns=None):
    """The columns and sorted rows of every table and view, or of the given columns."""
    found = {}
    for name in columns or [name for (name,) in connection.execute("SHOW TABLES").fetchall()]:
        chosen = ", ".join(f'"{column}"' for column in columns[name]) if columns else "*"
        rows = connection.execute(f"SELECT {chosen} FROM {name}").fetchall()
        found[name] = [[column[0] for column in connection.description], sorted(map(repr, rows))]
    return found


def plain_contents(path):
    with duckdb.connect(str(path), read_only=True) as connection:
        return contents(connection)


if __name__ == "__main__":
    print(json.dumps([duckdb.__version__, *map(plain_contents, sys.argv[1:])]))
