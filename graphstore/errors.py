"""What can go wrong with a graph, each with a message that names the cause."""


class GraphError(Exception):
    """The base of every error that this package raises on purpose."""


class StoreError(GraphError):
    """A store is missing, foreign, too new, damaged, or cannot be read or written."""


class StoreUnavailable(StoreError):
    """A store's server is away, or cannot answer just now. The same call may work later."""


class TookTooLong(StoreUnavailable):
    """A read passed the server's limit on time, or ours. A smaller one may work."""


class InputError(GraphError, ValueError):
    """A file or an object cannot be taken for a graph as it stands."""


class WrongKind(InputError, TypeError):
    """An object is not of a kind that can hold a graph."""
