"""Tests of a record against physics and against the sun."""
