"""Writing the study's folder."""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from organswap.files import csv_text, write_bytes, write_text
from organswap.report.pages import render
from organswap.report.study import dynamic_figures, findings, static_figures
from organswap.report.study.claims import claims
from organswap.report.study.drawing import GREY, STYLE, Tables
from organswap.report.study.points import point_rows, points

FIGURES = {
    "figure4": static_figures.arcs,
    "figure5": static_figures.out_degrees,
    "figure6": static_figures.clearings,
    "figure7": dynamic_figures.liver_matches,
    "figure8": dynamic_figures.liver_times,
    "figure9": dynamic_figures.joint_or_separate,
    "kidney-degrees": static_figures.kidney_degrees,
    "monthly-gain": dynamic_figures.monthly_gain,
    "waiting": dynamic_figures.waiting,
    "who-gains": dynamic_figures.who_gains,
    "willingness": dynamic_figures.willingness,
    "readings": dynamic_figures.readings,
    "failure-readings": dynamic_figures.failure_readings,
    "jair": dynamic_figures.jair,
}


def write_study(folder: Path, tables: Tables, design: Mapping[str, Any]) -> Path:
    """Write ``data/``, ``figures/`` and ``index.html``, over earlier ones. Returns the page."""
    tables = {**tables, "claims": claims(tables, design), "published": points(tables, design)}
    for part in ("data", "figures"):
        (folder / part).mkdir(exist_ok=True)
    for name, table in tables.items():
        text = csv_text(table.columns, table.iter_rows())
        write_text(folder / "data" / f"{name}.csv", text, replace=True)
    images = {}
    with matplotlib.style.context(["default", STYLE]):
        for name, draw in FIGURES.items():
            if name == "jair" and not design["jair_runs"]:
                continue
            figure = draw(tables)
            if design["reduced"]:
                figure.suptitle("Reduced study", x=0.005, ha="left", color=GREY, fontsize="small")
            images[name] = _save(figure, folder / "figures" / name)
    page = render(
        "study/page.html",
        design=design,
        images=images,
        reduced_notice=findings.reduced_notice(design),
        releases=findings.releases(tables),
        gain=findings.gain_rows(tables["gain"]),
        gain_by_organ={
            organ: findings.gain_rows(tables["gain_by_organ"].filter(organ=organ))
            for organ in ("liver", "kidney")
        },
        claims=tables["claims"].drop("data").rows(),
        published={
            source: point_rows(tables["published"], source)
            for source in ("figure4", "figure6", "later months", "lifetimes", "jair")
        },
        readings=findings.reading_rows(tables, design["months"]),
        donors=findings.donor_rows(tables),
        degree_causes=findings.degree_causes(tables),
        proofs=tables["proofs"].to_dicts(),
    )
    write_text(folder / "index.html", page, replace=True)
    return folder / "index.html"


def _save(figure: Figure, stem: Path) -> str:
    """Write a figure as PNG and SVG, and return the SVG as an address that holds it."""
    png, svg = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=150)
    figure.savefig(svg, format="svg", metadata={"Date": None})
    write_bytes(stem.with_suffix(".png"), png.getvalue(), replace=True)
    write_bytes(stem.with_suffix(".svg"), svg.getvalue(), replace=True)
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
