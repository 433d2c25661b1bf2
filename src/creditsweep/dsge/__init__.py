"""Perturbation, moments and paths of any system of equations."""
