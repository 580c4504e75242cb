"""The part of the graph around the seeds, on which everything else runs."""
