"""A programme's own pairs, as a spreadsheet."""
