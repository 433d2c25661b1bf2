"""Huang (2017): cuts to credit lines and pre-emptive drawdowns feed each other."""
