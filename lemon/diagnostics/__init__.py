"""Ways to look at an answer."""
