"""What a model is declared and drawn with."""
