"""Local expansion via minimum one norm."""
