"""Defaults that the command line shows in its help, apart from the code that needs numba."""

CACHE_BYTES = 192 * 2**20
