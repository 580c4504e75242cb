"""From batches of labelled edges to a store. Memory grows with the vertices; the edges wait on disk."""
