"""Kafka's clients, settings and errors. Nothing here knows of the handler, the store or the metrics."""
