"""kep_solver's JSON, XML and YAML: three spellings of one structure."""
