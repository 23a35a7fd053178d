"""Exercises, recomputed results, and the comparison behind both."""
