"""One module a subcommand, each with a `command`.

They import numba, SciPy and Kafka inside their functions, so that `--help` is quick.
"""
