"""Accuracy against known communities. Nothing that answers a request imports this package."""
