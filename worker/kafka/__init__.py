"""All that touches Kafka. Start at `loop.py`."""
