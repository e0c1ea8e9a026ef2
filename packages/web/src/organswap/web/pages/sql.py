"""Read-only SQL. The query is in the address, so an answer can be bookmarked."""

from __future__ import annotations

from flask import Blueprint, Response, render_template, request
from flask.typing import ResponseReturnValue

from organswap.pool import InputError
from organswap.web.paging import Page, page_number
from organswap.web.site import workspace
from organswap.web.uploads import download
from organswap.web.wording import command

pages = Blueprint("sql", __name__)

_ROWS_A_PAGE = 100
_EXAMPLES = {
    "Candidates by blood type": (
        "SELECT pool, organ, blood_type, count(*) AS candidates\n"
        "FROM candidates GROUP BY ALL ORDER BY ALL"
    ),
    "Each clearing's result": "SELECT pool, clearing, status, transplants FROM clearings",
    "Blood types in each profile": (
        "SELECT * FROM distributions WHERE attribute = 'blood_type' ORDER BY ALL"
    ),
    "What each simulation came to": "SELECT * FROM simulation_totals",
}


@pages.get("/sql")
def index() -> ResponseReturnValue:
    query = _query()
    columns: list[str] = []
    page = None
    error = ""
    if query:
        number = page_number()
        try:
            answer = workspace().preview(query, skip=(number - 1) * _ROWS_A_PAGE, rows=_ROWS_A_PAGE)
        except InputError as refusal:
            error = str(refusal)
        else:
            columns = answer.columns
            page = Page(answer.rows, number, _ROWS_A_PAGE, answer.has_more)
    text = render_template(
        "research/sql.html",
        query=query,
        columns=columns,
        page=page,
        error=error,
        views=workspace().views(),
        examples=_EXAMPLES,
        command=command("sql", query),
    )
    return text, 400 if error else 200


@pages.get("/sql/rows.csv")
def rows() -> Response:
    return download("rows.csv", lambda file: workspace().export_query(_query(), file))


def _query() -> str:
    return request.args.get("q", "").replace("\r\n", "\n").strip()
