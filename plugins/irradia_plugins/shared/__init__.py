"""Estimator parts that several built-in plugins use."""
