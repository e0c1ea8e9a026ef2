"""Prints kep_solver's UK JSON for each pool file named, under an interpreter that has it."""

import sys

from kep_solver import fileio, model
from kep_solver.programme import Programme

NHSBT_ALTERNATES = 2

for path in sys.argv[1:]:
    order = ("EffectiveTwoWay", "TransplantCount", "ThreeWay", "BackArcs", "UKScore")
    scheme = Programme(
        [getattr(model, name)() for name in order], 3, 3, "UK", build_alt_embed=NHSBT_ALTERNATES
    )
    solution, built = scheme.solve_single(fileio.read_file(path))
    print(fileio.UKJson(built, scheme, solution).to_string())
