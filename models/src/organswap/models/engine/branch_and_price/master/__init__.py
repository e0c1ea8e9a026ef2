"""The master problem: its columns and rows, and two ways to solve its linear relaxation."""
