"""The experiments of Dickerson and Sandholm's "Liver and Multi-Organ Exchange"."""
