"""The default preset: the paper's steps, with another ranking and a fitted rule for the cut."""
