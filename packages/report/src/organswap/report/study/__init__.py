"""The study's figures, data and page, made from plain tables."""
