"""One reader for each layout. A reader returns ``None`` for a table that is not its own."""
