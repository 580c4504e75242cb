"""Fitting a profile to a graph with some known communities."""
