"""A filled sheet to start from. Nobody in it is real."""

from __future__ import annotations

from datetime import date
from typing import Any

_PERSON = ("blood_type", "weight_kg", "height_cm", "age", "sex")
_COMMON = (
    "pair",
    "organ",
    *(f"candidate_{attribute}" for attribute in _PERSON),
    "donor",
    *(f"donor_{attribute}" for attribute in _PERSON),
)
_NOBODY = (None,) * len(_PERSON)

_LIVER_COLUMNS = (
    "donor_liver_ml",
    "donor_right_lobe_ml",
    "donor_segments_2_3_ml",
    "donor_grafts",
)
_LEFT = "segments 2-3, left lobe"
_LIVERS: tuple[tuple[Any, ...], ...] = (
    ("L1", ("A", 68, 170, 54, "M"), "L1a", ("B", 81, 179, 29, "M"), (1620, 1040, 260, None)),
    ("L2", ("B", 74, 172, 61, "M"), "L2a", ("A", 77, 175, 34, "F"), (1480, 950, 240, None)),
    ("L3", ("O", 8.5, 71, 1, "F"), "L3a", ("A", 62, 164, 31, "F"), (1290, 820, 210, _LEFT)),
    ("L3", _NOBODY, "L3b", ("A", 84, 182, 33, "M"), (1700, 1110, 270, None)),
    ("L4", ("B", 96, 185, 48, "M"), "L4a", ("O", 55, 160, 45, "F"), (1120, 700, 190, None)),
    ("L5", ("A", 57, 161, 58, "F"), "L5a", ("B", 98, 188, 26, "M"), (1890, 1230, 300, None)),
    ("L6", ("O", 82, 177, 63, "M"), "L6a", ("AB", 70, 168, 38, "F"), (None, None, None, None)),
    ("L7", ("AB", 88, 180, 52, "M"), "L7a", ("A", 58, 163, 50, "F"), (1150, 690, 200, None)),
    ("L8", ("A", 31, 134, 9, "M"), "L8a", ("B", 90, 183, 41, "M"), (1760, 1290, 230, None)),
    ("L9", ("O", 64, 166, 57, "F"), "L9a", ("A", 72, 174, 30, "M"), (None, None, None, None)),
)

_KIDNEY_COLUMNS = ("candidate_cpra", "candidate_unacceptable", "donor_hla")
_KIDNEYS: tuple[tuple[Any, ...], ...] = (
    ("K1", ("A", 72, 171, 44, "F"), "K1a", ("B", 85, 181, 46, "M"), (0, None, "A1 A3 B7 B8 DR4")),
    ("K2", ("B", 80, 176, 59, "M"), "K2a", ("A", 66, 165, 55, "F"), (0.2, "B44", "A2 B35 DR11")),
    (
        "K3",
        ("A", 61, 160, 37, "F"),
        "K3a",
        ("O", 79, 178, 39, "M"),
        (0.95, "A1 A2 B7 B12 DR4", "A2 A24 B44 B51 DR7"),
    ),
    ("K4", ("O", 34, 140, 11, "M"), "K4a", ("A", 63, 167, 40, "F"), (0, None, "A11 B18 DR13")),
    ("K4", _NOBODY, "K4b", ("B", 88, 184, 43, "M"), (None, None, "A3 A26 B38 DR15")),
    ("K5", ("O", 90, 183, 66, "M"), "K5a", ("A", 70, 169, 62, "F"), (0, None, "A1 B57 DR7")),
    ("K6", ("AB", 75, 173, 51, "M"), "K6a", ("B", 60, 162, 48, "F"), (0.6, "A2", "A2 B62 DR1")),
    ("altruist", _NOBODY, "N1", ("O", 76, 175, 52, "F"), (None, None, "A3 A29 B8 B44 DR17")),
)

_LISTINGS = {
    "L1": ("North", date(2025, 9, 15), 18),
    "L2": ("South", date(2025, 11, 3), 22),
    "L3": ("North", date(2026, 2, 10), 27),
    "L4": ("East", date(2025, 6, 24), 14),
    "L5": ("South", date(2026, 1, 19), 16),
    "L6": ("East", date(2025, 4, 7), 12),
    "L7": ("North", date(2025, 12, 1), 20),
    "L8": ("South", date(2026, 3, 16), 15),
    "L9": ("East", date(2025, 8, 28), 24),
    "K1": ("North", date(2024, 10, 14), None),
    "K2": ("South", date(2025, 3, 5), None),
    "K3": ("East", date(2022, 7, 18), None),
    "K4": ("North", date(2025, 12, 9), None),
    "K5": ("South", date(2024, 1, 22), None),
    "K6": ("East", date(2023, 11, 27), None),
    "altruist": ("North", None, None),
}
"""Each pair's hospital, date listed and MELD."""

GUIDE = (
    ("pair", "The pair's id. Repeat it on each further donor's row. Write altruist for one."),
    ("organ", "liver or kidney: what the candidate needs, or what an altruist gives."),
    ("candidate_blood_type, donor_blood_type", "O, A, B or AB. The Rh factor is ignored."),
    ("candidate_weight_kg, donor_weight_kg", "Needed for livers. For pounds, end in _lb."),
    ("donor", "Optional: the donor's own id."),
    ("height, age and sex", "Optional. Heights improve estimates of liver volume."),
    ("donor_liver_ml and the other volumes", "Optional: measured volumes, for the graft rule."),
    ("donor_grafts", "Optional: any of segments 2-3, left lobe, right lobe. Empty means all."),
    ("donor_gives", "Optional: liver, kidney or both. Empty means their candidate's organ."),
    ("candidate_cpra", "Optional: a share from 0 to 1, or a percentage with its % sign."),
    ("candidate_unacceptable, donor_hla", "Optional: HLA antigens, as in A2 B44 DR15."),
    ("status", "Optional: active takes part; on hold, withdrawn and transplanted do not."),
    (
        "hospital, date_listed, meld",
        "Optional. These, and any that you add, are kept for policies.",
    ),
    ("arcs: donor, candidate", "A donor's or a pair's id, and the id of the candidate's pair."),
    ("arcs: action", "force makes the arc, forbid removes it, and score only sets its values."),
    ("arcs: weight, success_probability", "Optional. Each is 1 where it is not given."),
)


def example(organ: str) -> tuple[list[str], list[list[Any]]]:
    """The headings and rows of the example for ``liver``, ``kidney`` or ``both``."""
    records = [
        dict(zip((*_COMMON, *columns), (pair, name, *candidate, label, *donor, *more), strict=True))
        for name, columns, rows in (
            ("liver", _LIVER_COLUMNS, _LIVERS),
            ("kidney", _KIDNEY_COLUMNS, _KIDNEYS),
        )
        if organ in (name, "both")
        for pair, candidate, label, donor, more in rows
    ]
    if organ == "both":
        for record in records:
            record["donor_gives"] = "both" if record["donor"] in ("K3a", "L7a") else None
            if record["donor"] == "L7a":
                record["donor_hla"] = "A3 A68 B27 DR8"
    headings = list(dict.fromkeys(column for record in records for column in record))
    listing = ("hospital", "date_listed", "meld")
    headings += ["status", *listing[: 2 if organ == "kidney" else 3]]
    for record in records:
        record |= {"status": "active", **dict(zip(listing, _LISTINGS[record["pair"]], strict=True))}
    return headings, [[record.get(column) for column in headings] for record in records]
