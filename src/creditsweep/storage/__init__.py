"""Shards, their reuse, and the result file."""
