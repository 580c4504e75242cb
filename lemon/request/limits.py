"""How much one request may ask for. Work is counted, never timed, so that answers stay repeatable."""

MAX_SEEDS = 1_000
MAX_EXCLUDED = 10_000
MAX_PREFIXES = 100
MAX_SIZE = 10_000
MAX_SAMPLE_SIZE = 50_000
MAX_WALK_STEPS = 30
MAX_DIMENSIONS = 16

# Neighbours in all the rows that one sample may read. The sampler stops short of it; seeds that alone
# exceed it are refused.
MAX_ROW_ENTRIES = 4_000_000

# Row entries that one request's walks may pass over. Reseeding stops early rather than exceed it.
MAX_WORK = 1_000_000_000

# What the subgraphs of one result hold between them, so that it fits a topic's default limit of 1 MiB.
MAX_SUBGRAPH_EDGES = 10_000
MAX_CARRIERS = 2_000
MAX_CARRIER_BYTES = 100_000  # of their labels
