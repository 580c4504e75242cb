"""The other end of the topics, for `worker.Client`, `submit` and `demo`."""
