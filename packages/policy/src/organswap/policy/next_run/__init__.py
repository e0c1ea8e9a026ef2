"""A programme's match runs: one after another, with alternatives and answers for the meeting."""

from organswap.policy.next_run.alternatives import with_alternatives
from organswap.policy.next_run.answers import (
    explain_candidate,
    explain_run,
    verify_run,
)
from organswap.policy.next_run.donors import DonorExplanation, explain_donor
from organswap.policy.next_run.earlier import EarlierRun, read_earlier
from organswap.policy.next_run.left_behind import note_left_behind, warn_left_behind
from organswap.policy.next_run.run import clear_run

__all__ = [
    "DonorExplanation",
    "EarlierRun",
    "clear_run",
    "explain_candidate",
    "explain_donor",
    "explain_run",
    "note_left_behind",
    "read_earlier",
    "verify_run",
    "warn_left_behind",
    "with_alternatives",
]
