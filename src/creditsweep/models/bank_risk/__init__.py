"""Choi (2024): what credit lines add to a bank's risk, and how much capital it should hold."""
