"""Users' files, read as they come: one module a format, on top of `source` (bytes) and `text` (lines)."""
