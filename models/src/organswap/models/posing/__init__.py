"""A question put to a pool: its policy, locks and own measures as arcs, aims and limits."""
