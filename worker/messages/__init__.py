"""Requests and results as JSON. Nothing here knows of Kafka or of a graph."""
