"""Showing a result or a model."""
