"""Telling a database's URL from a path, and keeping passwords out of messages."""

import re

# Near misses too, like SQLAlchemy's, JDBC's or one that went through `Path`: an error must not quote them.
_DATABASE_URL = re.compile(r"(jdbc:)?postgres(ql)?(\+\w+)?:/", re.IGNORECASE)
_PASSWORD = re.compile(r"(?<=://)([^\s:/@]*:)\S*(?=@)|(password=)[^\s&#]*", re.IGNORECASE)


def is_database_url(location: str) -> bool:
    return bool(_DATABASE_URL.match(location))


def without_passwords(text: str) -> str:
    return _PASSWORD.sub(r"\1\2***", text)
