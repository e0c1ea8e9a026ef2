"""The page for one clearing of one pool."""
