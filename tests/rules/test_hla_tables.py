"""The crossmatch and its bundled table against the WHO's and OPTN's own."""

import json
from pathlib import Path

import numpy as np
import pytest

from organswap.ingest import read_hla_tables
from organswap.pool import InputError
from organswap.rules.hla.bundling import facts_in
from organswap.rules.hla.cells import kept, names_in
from organswap.rules.hla.table import FILE
from tests.rules.hla_sweep import Oracle, allowed, cells, sweep


@pytest.fixture(scope="module")
def oracle(shared):
    return Oracle(shared / "hla")


@pytest.fixture(scope="module")
def tables(shared):
    return read_hla_tables(shared / "hla")


@pytest.mark.parametrize(
    ("donors", "ingested"),
    [("everyday", False), ("everyday", True), ("rare", False), ("rare", True)],
)
def test_no_arc_is_allowed_that_the_tables_forbid(oracle, tables, donors, ingested):
    result = sweep(oracle, getattr(oracle, donors), tables if ingested else None)
    assert result["unsafe"] == []
    manual = (Path(__file__).parents[2] / "docs" / "hla.md").read_text(encoding="utf-8")
    counts = f"| {result['forbidden']:,} | 0 | {result['allowed']:,} | {len(result['lost']):,} |"
    assert counts in manual


@pytest.mark.parametrize("ingested", [False, True])
def test_each_allele_is_positive_against_its_antigen_of_2026(oracle, tables, ingested):
    alleles, antigens = list(oracle.since_2026), list(oracle.since_2026.values())
    assert len(alleles) == 600
    given = tables if ingested else None
    assert cells(np.diag(allowed(alleles, antigens, given).diagonal()), alleles, antigens) == []
    assert cells(np.diag(allowed(antigens, antigens, given).diagonal()), antigens, antigens) == []
    assert all(name.known for antigen in antigens for name in names_in(antigen))


@pytest.mark.parametrize("ingested", [False, True])
def test_a_rare_allele_and_the_first_of_its_p_group_rule_each_other_out(oracle, tables, ingested):
    genes = ("A*", "B*", "C*", "DRB1", "DQB1", "DPB1")
    members = {each: group for each, group in oracle.p_group.items() if each.startswith(genes)}
    heads = sorted({group.removesuffix("P") for group in members.values()} & set(oracle.common))
    rare = [each for each, group in members.items() if group[:-1] in heads]
    same = np.array([members[each][:-1] for each in rare])[:, None] == np.array(heads)
    given = tables if ingested else None
    assert cells(allowed(rare, heads, given) & same, rare, heads) == []
    assert cells(allowed(heads, rare, given).T & same, rare, heads) == []


@pytest.mark.parametrize(
    "spell",
    [
        lambda allele: " ".join(map(kept, names_in(allele))),  # as a sheet keeps it
        lambda allele: f"HLA-{allele}:01G".lower(),
        lambda allele: allele.replace(":", "") if len(allele.split(":")[1]) == 2 else allele,
    ],
)
def test_an_allele_is_refused_however_it_is_spelt(oracle, spell):
    alleles, listed = [each for each in oracle.common if each[-1].isdigit()], list(oracle.rows)
    assert np.array_equal(allowed([*map(spell, alleles)], listed), allowed(alleles, listed))


def test_a_group_is_refused_wherever_one_of_its_common_alleles_is(oracle):
    alleles, listed = [each for each in oracle.common if each[-1] != "N"], list(oracle.rows)
    ours = allowed([allele.split(":")[0] + ":XX" for allele in alleles], listed)
    # These two are known only as DQ1, which does not make DQB1*06 a DQ5.
    vague = [("DQB1*06:10", "DQ5"), ("DQB1*06:11", "DQ5")]
    assert cells(ours & oracle.forbidden(alleles), alleles, listed) == vague


def test_an_antibody_to_an_allele_rules_out_its_p_group(oracle):
    alleles = [each for each in oracle.common if each[-1].isdigit()]
    groups = np.array([oracle.p_group.get(allele, allele) for allele in alleles])
    same, ours = groups[:, None] == groups, allowed(alleles, alleles)
    assert cells(ours & same, alleles, alleles) == []
    dp = np.ix_(*[np.char.startswith(alleles, "DPB1")] * 2)
    assert np.array_equal(ours[dp], ~same[dp])


def test_the_bundled_table_is_what_the_reference_files_give(shared):
    assert facts_in(shared / "hla") == json.loads(FILE.read_text(encoding="utf-8"))


def test_few_alleles_are_bundled_that_are_not_common(oracle):
    facts = json.loads(FILE.read_text(encoding="utf-8"))
    assert set(facts["common"]) <= {*oracle.common, *oracle.since_2026} | {
        allele.rstrip("LSQ") for allele in oracle.common
    }
    assert len(facts["exceptions"]) == 21


def test_a_missing_reference_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"rel_ser_ser\.txt"):
        facts_in(tmp_path)
