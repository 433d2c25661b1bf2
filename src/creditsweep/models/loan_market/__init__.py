"""What `pass_through` and `loan_pricing` share: the loan market of Mabille and Wang (2021).

A model supplies the contract that one borrower type takes at a required return. This package
clears the market, runs the crisis and derives the first-order statistics. It is not a model.
"""
