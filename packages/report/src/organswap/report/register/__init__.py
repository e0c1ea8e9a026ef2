"""The reports of a register."""
