"""Mabille and Wang (2021) with the two elasticities as inputs."""
