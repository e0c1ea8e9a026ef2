"""The crossmatch and its bundled table against the WHO's and OPTN's own."""

import json
from pathlib import Path

import numpy as np
import pytest

from organswap.pool import InputError
from organswap.rules.hla import read_typing
from organswap.rules.hla.rebuild import facts_in
from organswap.rules.hla.table import FILE
from tests.rules.hla_sweep import Oracle, allowed, cells, sweep


@pytest.fixture(scope="module")
def oracle(shared):
    return Oracle(shared / "hla")


def test_no_arc_is_allowed_that_the_tables_forbid(oracle):
    result = sweep(oracle)
    assert result["unsafe"] == []
    manual = (Path(__file__).parents[2] / "docs" / "crossmatch.md").read_text(encoding="utf-8")
    assert f"| Forbid | {result['forbidden']:,} | 0 |" in manual
    assert f"| Allow | {result['allowed']:,} | {len(result['lost']):,} |" in manual


@pytest.mark.parametrize(
    "spell",
    [
        lambda allele: " ".join(read_typing(allele)),  # as a sheet keeps it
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


def test_a_missing_reference_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"rel_ser_ser\.txt: cannot be read"):
        facts_in(tmp_path)
