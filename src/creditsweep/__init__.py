"""Sweep models of bank lending over shocks, elasticities and regulation."""
