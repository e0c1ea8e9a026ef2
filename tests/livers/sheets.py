"""Small sheets of liver pairs. A donor has segments of 244 mL, and lobes of 540 and 960 mL."""

from pathlib import Path

DONOR = {"donor_weight_kg": 80, "donor_liver_ml": 1500, "donor_right_lobe_ml": 960}
GRAFT_RULE = ("--liver-rule", "graft")


def pair(name, candidate_type, donor_type, kilograms=60, **more):
    ends = {"candidate_blood_type": candidate_type, "donor_blood_type": donor_type}
    return {
        "pair": name,
        "organ": "liver",
        **ends,
        "candidate_weight_kg": kilograms,
        **DONOR,
        **more,
    }


def write_sheet(name, *pairs):
    headings = list(dict.fromkeys(heading for each in pairs for heading in each))
    rows = [headings, *([str(each.get(heading, "")) for heading in headings] for each in pairs)]
    Path(name).write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")
    return name
