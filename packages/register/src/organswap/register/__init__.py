"""A programme over time: its people, its events, and the life of each exchange."""
