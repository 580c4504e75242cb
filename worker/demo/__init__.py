"""The parts of `lemon-worker demo`."""
