"""The service and the command line. Its commands and messages are public; its Python names are not."""
