"""The parts of a pool to and from plain values, frames, matrices and graphs."""
