"""Pool files, and result files."""
