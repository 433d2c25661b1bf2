"""A user's Dynare file as a model."""
