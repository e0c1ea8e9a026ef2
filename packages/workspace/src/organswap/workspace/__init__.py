"""Every operation, on one database."""
