"""A store in PostgreSQL. Its library is the extra `postgres`, so only `graphstore.stores` imports this."""
