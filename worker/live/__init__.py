"""A live graph: reading the edge topic into an overlay, publishing to it, and folding it into the store."""
