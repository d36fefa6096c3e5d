"""Named model inputs, computed from a record's inputs alone."""
