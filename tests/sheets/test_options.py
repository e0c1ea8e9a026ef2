"""A sheet's options as one record, and its faults and columns as data."""

import json
import pickle
from datetime import date

import pytest

from organswap.formats import SheetError, SheetOptions, check_sheet, column_names, sheet_cells
from organswap.formats.sheets.headings import pair_heading
from organswap.pool import InputError
from organswap.rules import GraftSize, notices
from tests.sheets.sheet import quietly, read, write

SPANISH = "Par,Grupo R,Grupo D,Estado\n1,A,B,activo\n2,B,A,activo\n3,B,A,baja\n"
COLUMNS = {
    "Par": "pair",
    "Grupo R": "candidate_blood_type",
    "Grupo D": "donor_blood_type",
    "Estado": "status",
}
OPTIONS = SheetOptions(organ="kidney", columns=COLUMNS, statuses={"activo": "in", "baja": "out"})


def test_saved_options_read_the_sheet_and_keywords_add_to_them(tmp_path):
    OPTIONS.write(tmp_path / "ours.toml")
    pool = read(tmp_path, SPANISH, options=tmp_path / "ours.toml")
    assert pool.candidates.ids == ("1", "2")
    assert SheetOptions.of(pool) == OPTIONS
    everyone = read(tmp_path, SPANISH, options=OPTIONS, statuses={"baja": "in"})
    assert everyone.candidates.ids == ("1", "2", "3")


def test_a_saved_column_may_be_gone_only_if_it_was_set_aside(tmp_path):
    aside = {"Notas": "ignore"}
    assert len(read(tmp_path, SPANISH, options=OPTIONS | SheetOptions(columns=aside)).arcs) == 2
    applied = OPTIONS | SheetOptions(columns={"Notas": "candidate_unacceptable"})
    for options in ({"options": OPTIONS, "columns": aside}, {"options": applied}):
        with pytest.raises(InputError, match="no column has that heading"):
            read(tmp_path, SPANISH, **options)


def test_options_come_back_from_json_and_from_a_file_in_another_folder(tmp_path):
    more = SheetOptions(
        liver_rule=GraftSize(min_ratio_percent=1),
        as_of=date(2026, 3, 1),
        crossmatch_seed=0,
        arcs=str(tmp_path / "arcs.csv"),
        columns={'a "b"\n=c': "ignore"},
    )
    options = OPTIONS | more
    assert SheetOptions.from_dict(json.loads(json.dumps(options.to_dict()))) == options
    (tmp_path / "saved").mkdir()
    options.write(tmp_path / "saved" / "ours.toml")
    again = SheetOptions.read(tmp_path / "saved" / "ours.toml")
    assert again.arcs.resolve() == tmp_path / "arcs.csv"
    assert again | SheetOptions(arcs=options.arcs) == options


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("colums = {}", "is columns meant"),
        ('include_compatible = "no"', "must be true or false"),
        ("columns = 3", "must map each heading"),
        ('[liver_rule]\nrule = "graft"\nsize = 1', "cannot have the settings"),
        ("organ = ", "not a TOML file"),
    ],
)
def test_a_bad_file_of_options_is_named(tmp_path, text, words):
    with pytest.raises(InputError, match=rf"ours\.toml: .*{words}"):
        SheetOptions.read(write(tmp_path, text, "ours.toml"))


def test_an_error_has_each_fault_as_data(tmp_path):
    text = "pair,patient abo,donor abo,status,DSA\n1,A,Q,active,B7\n2,B,A,pending,\n"
    with pytest.raises(SheetError) as caught:
        read(tmp_path, text, organ="kidney")
    faults = pickle.loads(pickle.dumps(caught.value)).faults
    assert [(each.kind, each.row, each.column, each.value, each.subject) for each in faults] == [
        ("column", 1, "E", "DSA", "DSA"),
        ("cell", 2, "C", "Q", ""),
        ("status", 3, "D", "pending", "pending"),
    ]
    assert faults[0].suggestion == "candidate_unacceptable"


def test_a_sheet_can_be_mapped_step_by_step(tmp_path):
    path = write(tmp_path, "Lista\n" + SPANISH)
    first = check_sheet(path)
    assert [each.kind for each in first.faults] == ["file"]
    assert [each.heading for each in first.columns] == list(COLUMNS)
    assert first.columns[3].examples == ("activo", "baja")
    assert sheet_cells(path)[""][2] == ["1", "A", "B", "activo"]
    second = check_sheet(path, SheetOptions(columns=COLUMNS))
    assert ("missing", "organ") in [(each.kind, each.subject) for each in second.faults]
    with pytest.warns(UserWarning, match="left out|No crossmatch"):
        last = check_sheet(path, OPTIONS)
    assert (len(last.pool.arcs), last.faults) == (2, ())
    assert {each.heading: each.meaning for each in last.columns} == COLUMNS


def test_the_columns_are_listed_while_a_sheet_passes_for_one_of_donors(tmp_path):
    found = check_sheet(write(tmp_path, "Pair,Grp,Donor ABO\n1,A,B\n"))
    assert [each.meaning for each in found.columns] == ["pair", "", "donor_blood_type"]


def test_each_name_that_is_offered_is_understood():
    assert [pair_heading(name).name for name in column_names()] == column_names()


def test_an_edge_list_points_out_ids_that_differ_only_in_case(tmp_path):
    pool = quietly(write(tmp_path, "source,target\nann,bo\nbo,Ann\n"))
    assert "differ only in case or spacing are taken as different people" in notices(pool)[-1]


def test_a_donor_under_18_is_pointed_out(tmp_path):
    text = "pair,patient abo,donor abo,donor age\n1,A,B,17.9\n2,B,A,18\n"
    assert notices(read(tmp_path, text, organ="kidney"))[-1].endswith("would accept: '1'.")
