"""The theme, and the figures that any sweep gets."""
