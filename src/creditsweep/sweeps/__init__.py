"""From a config entry to a plan, to solved blocks, to a dataset. Knows no particular model."""
