from pathlib import Path

import pytest

HEADINGS = (
    "pair,organ,status,meld,hospital,candidate_blood_type,candidate_weight_kg,"
    "donor,donor_blood_type,donor_weight_kg,donor_age"
)
# A1 can swap with B1 or B2, and A2 with B2 alone. Only B3 can give to the heavy A3.
ROWS = {
    "A1": "A1,liver,active,12,North,A,60,a1,B,90,30",
    "A2": "A2,liver,active,15,North,A,75,a2,B,65,61",
    "B1": "B1,liver,active,18,South,B,80,b1,A,70,40",
    "B2": "B2,liver,active,20,South,B,60,b2,A,80,45",
    "A3": "A3,liver,active,31,North,A,110,a3,B,62,35",
    "B3": "B3,liver,active,10,South,B,85,b3,A,115,50",
}


@pytest.fixture
def sheet(tmp_path, monkeypatch):
    """Writes, in the working folder, a sheet of some of the pairs above and of further rows."""
    monkeypatch.chdir(tmp_path)

    def write(name, pairs, *rows):
        Path(name).write_text("\n".join([HEADINGS, *(ROWS[p] for p in pairs.split()), *rows]))
        return name

    return write
