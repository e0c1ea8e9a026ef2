"""The default method: branch-and-price, and the polynomial cases."""
