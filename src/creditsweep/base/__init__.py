"""Errors, limits, atomic writes and fingerprints."""
