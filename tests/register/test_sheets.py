"""Importing one sheet after another, editing people, and a laboratory's table."""

import pytest

from organswap.pool import InputError, OrganswapWarning
from tests.register.programmes import on, sheet, statuses

HEADER = "pair,organ,candidate_blood_type,donor,donor_blood_type,candidate_cpra,status\n"
P1 = "P1,kidney,A,D1,B,0.1,active\n"
P2 = "P2,kidney,B,D2,A,0.2,active\n"
UNNAMED = "pair,organ,candidate_blood_type,donor_blood_type,donor_name\nP2,kidney,B,A,Bob\n"
ANN = "P1,kidney,A,B,Ann\n"
CY = "P1,kidney,A,B,Cy\n"


def differences(found):
    return [(d.change, d.id, d.column, d.before, d.after) for d in found.differences]


def test_a_dry_run_shows_the_differences_and_a_bad_sheet_records_nothing(register):
    assert len(sheet(register, HEADER + P1, dry_run=True).differences) == 2
    assert not register.database.exists
    last = sheet(register, HEADER + P1).events[-1].number
    changed = HEADER + P1.replace("0.1", "") + P2
    preview = sheet(register, changed, dry_run=True)
    assert differences(preview) == [
        ("updated", "P1", "cpra", "0.1", ""),
        ("added", "P2", "status", "", "active"),
        ("added", "D2", "status", "", "active"),
    ]
    with pytest.raises(InputError, match="row 4"):
        sheet(register, changed + "P3,kidney,Z,D3,A,,active")
    with pytest.raises(InputError, match="is candidate 'p01' the register's 'P1'"):
        sheet(register, HEADER + P2 + P1.replace("P1", "p01"))
    assert register.last_event == last
    register.screen("P1", on(1))
    with pytest.raises(InputError, match="has changed since"):
        sheet(register, changed, on(2, seen=preview.seen))
    assert sheet(register, changed).differences == preview.differences
    assert not sheet(register, changed).differences


def test_a_sheet_undoes_nothing_that_was_recorded_and_drops_nobody_unsaid(register):
    sheet(register, HEADER + P1 + P2)
    register.set_status("D1", "withdrawn", on(2))
    register.edit("P2", {"cPRA": "90%"}, on(2))
    assert differences(sheet(register, HEADER + P1 + P2, on(3))) == [
        ("kept", "P2", "cpra", "0.9", "0.2"),
        ("kept", "D1", "status", "withdrawn", "active"),
    ]
    found = sheet(register, HEADER + P2.replace("0.2", "0.95"), on(4))
    assert [e.people for e in found.notices if e.kind == "absent-from-sheet"] == [("P1",)]
    assert (statuses(register)["P1"], register.person("P2").values["cpra"]) == ("active", 0.95)
    sheet(register, HEADER + P2.replace("active", "on hold"), on(5), absent="withdrawn")
    assert [statuses(register)[each] for each in ("P1", "P2")] == ["withdrawn", "inactive"]
    sheet(register, HEADER + P1 + P2, on(6))
    assert [statuses(register)[each] for each in ("P1", "P2")] == ["withdrawn", "active"]
    with pytest.raises(InputError, match="the last sheet was imported on 2026-01-06"):
        sheet(register, HEADER + P1, on(5))


def test_a_transplant_is_not_inferred_from_a_sheet(register):
    sheet(register, HEADER + P1 + P2)
    register.run(on(2))
    register.approve(1, on(2))
    done = (HEADER + P1 + P2).replace("active", "transplanted")
    with pytest.raises(InputError, match="Record first that their transplant"):
        sheet(register, done, on(3))
    register.transplant("D1", "P2", on(3))
    register.transplant("D2", "P1", on(3))
    assert not sheet(register, done, on(4)).differences


def test_a_first_sheet_says_who_is_owed_and_who_may_be_a_bridge(register):
    rows = "pair,organ,candidate_abo,donor,donor_abo,candidate_status,donor_status\n"
    rows += "P1,kidney,O,D1,A,transplanted,active\nP2,kidney,A,D2,B,active,donated\n"
    assert [e.people for e in sheet(register, rows).notices if e.level == "decide"] == [("D1",)]
    assert not register.pool().donors.ids
    sheet(register, rows.replace("transplanted,active", "transplanted,bridge"))
    pool = register.pool()
    assert (pool.donors.ids, len(pool.arcs), pool.candidates["owed"].tolist()) == (
        ("D1",),
        1,
        [True],
    )


def test_donors_without_ids_are_told_apart_or_refused(register):
    sheet(register, UNNAMED + ANN)
    register.set_status("P1-1", "withdrawn", on(1))
    sheet(register, UNNAMED + CY + ANN)
    names = {each.values.get("name"): (each.id, each.status) for each in register.people()}
    assert (names["Ann"], names["Cy"]) == (("P1-1", "withdrawn"), ("P1-2", "active"))
    named = UNNAMED.replace("donor_name", "donor").replace("Bob", "P2-1")
    for text in (
        UNNAMED + CY + ANN.replace("Ann", "Anne"),
        UNNAMED + CY + ANN + ANN,
        UNNAMED.replace("donor_name", "remark") + CY + ANN,
        named + ANN + CY,
    ):
        with pytest.raises(InputError, match=r"the register's P1-1 \(Ann, withdrawn\)"):
            sheet(register, text)


def test_it_remembers_how_a_sheet_was_read(register):
    odd = (HEADER + P1).replace("donor_blood_type", "Gruppe").replace("active", "wartet")
    sheet(register, odd, columns={"Gruppe": "donor_blood_type"}, statuses={"wartet": "in"})
    assert len(sheet(register, odd + P2).differences) == 2
    sheet(register, HEADER + P1 + P2)
    with pytest.raises(InputError, match="donor_blood_type"):
        sheet(register, odd, afresh=True)


def test_someone_whose_row_was_not_understood_cannot_be_made_active(register):
    sheet(register, HEADER + P1 + "P2,kidney,B,D2,A,lots,inactive")
    with pytest.raises(InputError, match=r"not understood \(row 3, column F"):
        register.set_status("P2", "active", on(2))
    sheet(register, HEADER + P1 + P2.replace("active", "inactive"))
    register.set_status("P2", "active", on(2))
    assert register.pool().candidates["cpra"].tolist() == [0.1, 0.2]


def test_a_pair_whose_own_crossmatch_is_positive_joins_the_pool(register):
    sheet(register, HEADER + P1.replace(",B,", ",A,") + P2)
    assert register.pool().candidates.ids == ("P2",)
    register.crossmatch("D1", "P1", "positive", on(1))
    assert register.pool().candidates.ids == ("P1", "P2")


def test_a_typed_value_is_read_as_a_cell_is_and_a_bad_one_names_its_field(register):
    candidate = {"organ": "Liver", "blood_type": "O+", "weight_kg": "154 lb", "Hospital": "North"}
    candidate["MELD"] = 20
    for donor, place in (({"blood_type": "Q"}, "blood_type"), ({"blood_type": "A"}, "weight_kg")):
        with pytest.raises(InputError) as caught:
            register.add_pair("L1", candidate, {"L1a": donor}, on(1))
        assert caught.value.place == f"donor_{place}"
    register.add_pair("L1", candidate, {"L1a": {"blood_type": "A", "weight_kg": 80}}, on(1))
    assert register.person("L1").values["weight_kg"] == pytest.approx(69.85, abs=0.01)
    assert register.person("L1a").centre == "North"
    assert not register.edit("L1", {"blood_type": "O"}, on(2)).events
    for cells, place in (
        ({"weight_kg": ""}, "weight_kg"),
        ({"status": "died"}, "status"),
        ({"meld": "high"}, "meld"),
    ):
        with pytest.raises(InputError) as caught:
            register.edit("L1", cells, on(2))
        assert caught.value.place == place


def test_a_laboratorys_table_is_recorded_once_and_whole_or_not_at_all(register, tmp_path):
    sheet(register, HEADER + P1 + P2, on(30))
    table = tmp_path / "lab.csv"
    rows = (
        "Donor ID;Recipient ID;Date;T-cell flow;B-cell flow;CDC\n"
        "D2;P1;20.01.2026;Negative;Positive;Negative\n"
        "P1;P2;21.01.2026;Neg;Neg;ND\n"
        "D1;P1;21.01.2026;Neg;Pending;\n"
    )
    for bad in ("D9;P1;;Neg;;", "D1;P1;;borderline;;"):
        table.write_text(rows + bad + "\n")
        with pytest.raises(InputError, match="row 5"):
            register.import_crossmatches(table)
    table.write_text(rows)
    for _ in range(2):
        with pytest.warns(OrganswapWarning, match="not in yet: row 4"):
            register.import_crossmatches(table)
    query = "SELECT donor, day(happened_on), method, result FROM register_crossmatches ORDER BY 2"
    assert register.database.rows(query) == [
        ("D2", 20, "B-cell flow", "positive"),
        ("D1", 21, "T-cell flow, B-cell flow", "negative"),
    ]
