"""Cutting planes for the master."""
