"""What may be a typing, an antibody, a consent or a status, and is not applied, stops the run."""

import csv
import io
import zipfile
from datetime import date

import pytest
import xlsxwriter

from organswap.formats import SheetError
from organswap.rules import notices
from tests.rules.people import arc_ids
from tests.sheets.sheet import paired, quietly, read, refusal, write

FOUR = [
    ["pair", "organ", "patient abo", "donor abo", "unacceptable", "donor hla"],
    ["P1", "kidney", "A", "B", "B44", "A3 B7"],
    ["P2", "kidney", "A", "B", "", "A3 B7"],
    ["P3", "kidney", "B", "A", "", "A2 B44"],
    ["P4", "kidney", "B", "A", "", "A1 B8"],
]


def text_of(rows):
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(rows)
    return stream.getvalue()


def with_columns(*columns):
    """The four pairs with more columns, each given as its heading and cells between bars."""
    cells = [column.split("|") for column in columns]
    return text_of([*row, *more] for row, more in zip(FOUR, zip(*cells, strict=True), strict=True))


def book(folder, hidden=(), **sheets):
    with xlsxwriter.Workbook(folder / "list.xlsx") as workbook:
        for name, rows in {"Pairs": FOUR, **sheets}.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()
    return folder / "list.xlsx"


@pytest.mark.parametrize(
    "column",
    [
        "Luminex class I|A2, B57|||",
        "Class II|DQ7|||",
        "Screen code|A2 B57|||",
        "SAB I|2|24||",
        "Lab result|A2|||",
        "Notes|has anti-A2 since May|||",
        "Kommentar|DRB1*15:01 beachten|||",
        "Previous donor|A1 B8|||",
        "Antikörper|ja|||",
        "d_b_typ1|07:02|07:02|44:02|08:01",
        "d_b_typ1|7|7|44|8",
        "Spender Locus B|7|7|44|8",
        "x1|07|07|44|08",
        "x1|0702|0702|4402|0801",
        "x1|7, 35|7|44|8",
        "x1|1|11|24|68",
        "x1|*07|*07|*44|*08",
        "typ1|7|7|44|8",
        "Hospital note|anti B8|||",
        "Notes|||donor no longer wishes to donate|",
        "Reason left|||moved|",
        "Eplets|62GE|||",
        "MFI|3000|||",
        "Einwilligung|ja|ja|nein|ja",
        "ICF|1|1|0|1",
        "Go ahead|yes|yes|no|yes",
        "Surgeon happy|yes|yes|no|yes",
        "Stand|aktiv|aktiv|verstorben|aktiv",
        "Phase|on list|on list|gone|on list",
        "Last status|fine|fine|unwell|fine",
        "Sterbedatum|||2026-01-05|",
        "Consent date|2026-01-05|2026-01-05||2026-01-05",
        "Comments|||donor changed her mind|",
        "Comments|||awaiting written consent|",
        "Notes|||her sister withdrew|",
        "Flag|||x|",
    ],
)
def test_a_column_that_may_matter_stops_the_run_until_it_is_set_aside(tmp_path, column):
    with pytest.raises(SheetError) as caught:
        read(tmp_path, with_columns(column))
    (fault,) = caught.value.faults
    assert (fault.kind, fault.column) == ("column", "G")
    pool = read(tmp_path, with_columns(column), columns={fault.subject: "ignore"})
    assert pool.origin.sheet.set_aside == (f"column {fault.subject!r}",)
    assert any(fault.subject in notice and "Set aside" in notice for notice in notices(pool))


HARMLESS = [
    "Patient name|Ann Lee|Bo Chan|Cy Diaz|Di Evans",
    "Donor name|Ed|Flo|Gus|Hal",
    "MRN|0012345|0012346|0012347|0012348",
    "NHS number|943 476 5919|943 476 5920||",
    "Hospital|North|North|South|A1",
    "Ward|B7|A2|C1|A3",
    "Postcode|B15 2TT|CW1 2AB|N1 9GU|",
    "Phone|+44 121 496 0000|||",
    "E-mail|a@example.org|b@example.org||",
    "Surgeon|Mr Okafor|Ms Lind|Mr Okafor|",
    "Transplant coordinator|Jo|Jo|Sam|Sam",
    "Primary diagnosis|IgA nephropathy|ADPKD|FSGS|Diabetes",
    "ICD code|N18.5|C22|B18|N18.6",
    "On dialysis|yes|no|yes|yes",
    "Dialysis start|2024-01-05||2023-07-01|2022-02-02",
    "Dialysis type|HD||PD|HD",
    "Previous transplants|0|1|0|0",
    "Prior living donor|N|N|Y|N",
    "Interpreter needed|no|no|yes|no",
    "Diabetes|Y|N|N|N",
    "Ethnicity|White|Black|Asian|Mixed",
    "Relationship|spouse|sister|friend|father",
    "Donor eGFR|95|88|102|79",
    "Donor BMI|24.5|27|31|22",
    "Creatinine (umol/L)|640|712|505|488",
    "CMV IgG|pos|neg|pos|pos",
    "Donor CMV status|positive|negative|positive|",
    "Blood pressure|120/80|135/85||",
    "Appointment time|09:30|10:15|11:00|14:45",
    "Last updated|2026-01-05|2026-01-06||",
    "Months waiting|2|24|11|3",
    "Priority|high|low|low|normal",
    "Urgent|1|0|0|0",
    "Notes|prefers mornings; on vitamin B12||needs a taxi|",
    "Donor HLA-E|01:01|01:03||",
    "State|NY|NJ|PA|NY",
    "Last serum date|2026-01-02|2026-01-02||2026-01-05",
    "Donor kidney side|left|right|left|left",
    "Glorp|3|5|17.5|40",
    "Wibble|same|same|same|same",
]


def test_an_ordinary_sheet_with_harmless_columns_is_read(tmp_path):
    pool = read(tmp_path, with_columns(*HARMLESS))
    assert arc_ids(pool) == arc_ids(read(tmp_path, text_of(FOUR)))
    assert pool.candidates["priority"].tolist() == ["high", "low", "low", "normal"]


def test_six_columns_of_one_kind_make_one_message(tmp_path):
    columns = [f"d_{locus}_typ{copy}|01:01|02:01|03:01|11:01" for locus in "abc" for copy in "12"]
    message = refusal(tmp_path, with_columns(*columns))
    assert "\n" not in message
    assert message.count("=ignore") == 6
    assert len(refusal(tmp_path, with_columns(*columns, "Go|y|n|y|y")).splitlines()) == 3


def test_a_remark_can_be_set_aside_while_its_column_is_still_watched(tmp_path):
    aside = {"set_aside": "her sister withdrew"}
    text = with_columns("Notes|||her sister withdrew|")
    assert '--set-aside "her sister withdrew"' in refusal(tmp_path, text)
    assert read(tmp_path, text, **aside).origin.sheet.set_aside == ("'her sister withdrew'",)
    assert "died" in refusal(tmp_path, with_columns("Notes|died||her sister withdrew|"), **aside)


@pytest.mark.parametrize("remark", ["P2 also has an antibody to A2", "P3 died on 3 March"])
@pytest.mark.parametrize("above", [True, False])
def test_a_line_of_text_about_someone_stops_the_run(tmp_path, remark, above):
    text = f"{remark}\n{text_of(FOUR)}" if above else f"{text_of(FOUR)}{remark}\n"
    assert f'--set-aside "{remark}"' in refusal(tmp_path, text)
    assert len(read(tmp_path, text, set_aside=[remark]).candidates) == 4


@pytest.mark.parametrize(
    "rows",
    [
        [["Nr", "Befund"], ["P1", "A2"], ["P2", "DR4"]],
        [["Lab no", "Befund"], ["77", "A2"], ["78", "DR4"]],
        [["P1", "A2", "B57"], ["P2", "A2"]],
        [["Patient", "Allele"], ["P1", "A*02:01"]],
        [["Pair", "A2", "B57"], ["P1", 3000, 200]],
        [["Pair", "Status"], ["P3", "active"]],
        [["Pair", "Outcome"], ["P3", "gone"]],
        [["Pair", "Consent"], ["P3", "no"]],
        [["", "P3", "P4"], ["P1", "pos", "neg"]],
        [["P3"], ["P4"]],
        [["Meeting of 5 May"], ["P3 has withdrawn"]],
    ],
)
def test_a_sheet_that_may_matter_stops_the_run_until_it_is_set_aside(tmp_path, rows):
    path = book(tmp_path, Other=rows)
    for options in ({}, {"worksheet": "Pairs"}):
        with pytest.raises(SheetError) as caught:
            quietly(path, **options)
        assert [(each.kind, each.subject) for each in caught.value.faults] == [("doubt", "Other")]
    assert quietly(path, set_aside="other").origin.sheet.set_aside == ("'other'",)


def test_a_hidden_sheet_is_never_read_and_never_passed_over_if_it_matters(tmp_path):
    path = book(tmp_path, hidden=["Old"], Old=[["ID", "abs"], ["P2", "A2"]])
    with pytest.raises(SheetError, match="sheet 'Old': this sheet is hidden"):
        quietly(path)


def test_harmless_sheets_are_passed_over(tmp_path):
    path = book(
        tmp_path,
        hidden=["Lists"],
        Lists=[["Status", "Blood"], ["Active", "A"], ["Withdrawn", "B"]],
        Contacts=[["Pair", "Name", "Phone"], ["P1", "Ann", "555 0100"], ["P2", "Bo", "555 0101"]],
        Help=[["How to fill this in"], ["List antigens with spaces, e.g. A2 B44"]],
    )
    assert "sheet 'Contacts', sheet 'Help'" in " ".join(notices(quietly(path)))


@pytest.mark.parametrize(
    ("cell", "name"), [("B99", "B99"), ("A1, 62GE (900)", "62GE"), ("DPB1*9999:01", "DPB1*9999:01")]
)
def test_an_unknown_antigen_stops_the_run_until_it_is_explained(tmp_path, cell, name):
    text = text_of(FOUR).replace("B,B44,", f'B,"{cell}",')
    with pytest.raises(SheetError) as caught:
        read(tmp_path, text)
    assert [(each.kind, each.subject) for each in caught.value.faults] == [("antigen", name)]
    assert ("P3", "P1") not in arc_ids(read(tmp_path, text, antigens={name: "A2"}))
    pool = read(tmp_path, text, antigens={name: "ignore"})
    assert ("P3", "P1") in arc_ids(pool)
    assert pool.origin.sheet.set_aside == (f"antigen {name!r}",)
    assert "give antigens that we know" in refusal(tmp_path, text, antigens={name: "B98"})


def test_a_typing_that_is_not_understood_stops_the_run(tmp_path):
    text = text_of(FOUR).replace("A2 B44", "A2 B8 B99")
    assert "'B99' is no HLA antigen" in refusal(tmp_path, text)
    assert "B antigens were not checked" in " ".join(
        notices(read(tmp_path, text, antigens={"B99": "ignore"}))
    )
    assert "'PENDING' is not" in refusal(tmp_path, with_columns("Patient HLA|A1 pending|||"))


def test_a_formula_without_a_value_is_no_empty_cell(tmp_path):
    def saved(*value):
        with xlsxwriter.Workbook(tmp_path / "list.xlsx") as workbook:
            sheet = workbook.add_worksheet()
            for number, row in enumerate(FOUR):
                sheet.write_row(number, 0, row)
            sheet.write_formula("E3", '="A"&2', None, *value)
        return tmp_path / "list.xlsx"

    for value in ((), ("",)):
        with pytest.raises(SheetError, match=r"row 3, column E.*formula has no stored value"):
            quietly(saved(*value))
    assert ("P3", "P2") not in arc_ids(quietly(saved("A2")))

    # What a spreadsheet program saves where a formula gives empty text.
    with zipfile.ZipFile(saved("A2")) as source, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"<v>A2</v>", b"<v></v>"))
    assert ("P3", "P2") in arc_ids(quietly(tmp_path / "b.xlsx"))


def test_the_headings_of_kpdgui(tmp_path):
    text = (
        "Node,IncludeInMatchhRun,NDD,CandidateBT,DonorBT,CandidatePRA,HLA1,HLA2,"
        "DA1,DA2,DB1,DB2,DBW4,DBW6,DCW1,DDR1,DDR2,DDR53,DDQ1,CandidateHepatitisC,DonorCigaretteUse\n"
        "1,1,0,A,B,40,A1;B8,DR4,A3,NA,B7,NA,NA,BW6,CW7,DR15,NA,NA,DQ6,N,Y\n"
        "2,1,0,B,A,0,NA,NA,A2,A24,B44,51,BW4,NA,CW5,DR4,DR7,DR53,DQ8,Y,N\n"
        "3,0,0,B,A,0,NA,NA,A2,NA,B7,NA,NA,BW6,CW7,DR1,NA,NA,DQ5,N,N\n"
        "4,1,1,AB,O,0,NA,NA,A2,NA,B7,NA,NA,BW6,CW7,DR1,NA,NA,DQ5,NA,N\n"
    )
    pool = read(tmp_path, text, organ="kidney")
    assert paired(pool) == {"1": "1", "2": "2", "4": None}
    assert pool.candidates["unacceptable"].tolist() == ["A1 B8 DR4", ""]
    assert pool.donors["hla"][1] == "A2 A24 B44 B51 Bw4 Cw5 DQ8 DR4 DR53 DR7"
    assert arc_ids(pool) == {("1", "2"), ("4", "1"), ("4", "2")}


def test_a_candidate_with_an_antibody_to_their_own_antigen_is_pointed_out(tmp_path):
    text = with_columns("Patient HLA|A1 B*44:02|A*02:01|A2|B7", "Avoid||A*02:03|A1|")
    (notice,) = [each for each in notices(read(tmp_path, text)) if "their own" in each]
    assert "'P1' (B44)." in notice


def test_a_date_that_is_saved_as_a_serial_number_is_a_date(tmp_path):
    text = with_columns(
        "Patient DOB|25569|25569.0|1970-01-01|36526",
        "Date listed|45000|45000.5|2023-03-15|",
        "Income|45000|45000|30000|",
        "Transplanted||||46000",
    )
    people = read(tmp_path, text).candidates
    assert people["date_of_birth"].tolist() == [date(1970, 1, 1)] * 3
    assert people["date_listed"].tolist() == [date(2023, 3, 15)] * 3
    assert people["income"].tolist() == [45000, 45000, 30000]


def test_meld_na_and_peld_count_as_the_meld(tmp_path):
    text = "pair,patient abo,patient kg,donor abo,donor weight,MELD-Na,PELD score\n"
    text = text.replace("patient kg", "patient weight") + "1,A,70,B,80,31,\n2,B,9,A,80,,-3\n"
    people = quietly(write(tmp_path, text), organ="liver").candidates
    assert people["meld"].tolist() == [31, -3]
    assert people["meld_na"][0] == 31
