"""Readers for files and values as people save and type them. They know no model."""
