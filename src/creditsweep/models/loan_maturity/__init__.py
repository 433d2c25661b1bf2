"""Reiter and Zessner-Spitzenberg (2020): long-term loans and banking crises, at third order."""
