"""Fitting one model, predicting with it, and storing it."""
