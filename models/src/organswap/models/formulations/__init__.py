"""The exchange problem as Pyomo models, and the clearers that solve them."""
