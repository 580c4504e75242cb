"""A graph that changes: edge events in an overlay above a store, and folding them into a new one."""
