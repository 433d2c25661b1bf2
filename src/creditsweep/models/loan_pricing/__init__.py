"""Mabille and Wang (2021) with contracts that come from preferences, technology and risk."""
