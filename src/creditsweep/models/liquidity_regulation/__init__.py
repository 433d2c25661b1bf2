"""Gutierrez (2021): how much should banks pre-fund the credit lines that they commit?"""
