"""Limits on a message as text. Those on what it may ask for are in `lemon.limits`."""

# Half of a broker's default limit, so that a result with its context and a dead letter with its headers fit.
MAX_REQUEST_BYTES = 512 * 1024
MAX_NESTING = 64
MAX_ID_LENGTH = 256
MAX_WEIGHT = 1e100  # of an edge event, so that no sum of them overflows
