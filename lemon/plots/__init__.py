"""Pictures. The modules here need matplotlib, the `plot` extra."""
