"""The sources of rows that come with the package. Each is a `graphstore.Adapter`."""
