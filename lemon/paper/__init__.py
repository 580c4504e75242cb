"""LEMON as published, a file for each step. `reseeding` puts the steps together."""
