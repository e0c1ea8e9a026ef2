"""Whole integer programmes in HiGHS."""
