"""The protocol: rows, splits, scores and the choice of a winner."""
