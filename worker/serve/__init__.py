"""The worker process: `lemon-worker serve`. Start at `service.py`, and then read `loop.py`."""
