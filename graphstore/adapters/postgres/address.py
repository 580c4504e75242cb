"""`postgresql://HOST/DATABASE#NAME`: libpq's URL, and the name of a graph. No error here quotes the URL."""

import re
from dataclasses import dataclass, field
from urllib.parse import unquote

import psycopg
from psycopg.conninfo import conninfo_to_dict

from graphstore.errors import StoreError

_PARTS = re.compile(r"(postgres(?:ql)?://(?:[^@/]*@)?)([^?#]*)(\?[^#]*)?(?:#(.*))?", re.DOTALL)
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Address:
    """`shown` has no password. libpq fills in from its own variables whatever `settings` lack."""

    shown: str
    graph: str
    settings: dict[str, str] = field(repr=False)

    @classmethod
    def of(cls, url: str) -> "Address":
        parts = _PARTS.fullmatch(url)
        try:
            if not parts or "@" in parts[2] or not url.isprintable():
                raise ValueError
            settings = {
                name: str(value) for name, value in conninfo_to_dict("".join(parts.groups("")[:3])).items()
            }
            if not re.fullmatch("[0-9,]*", settings.get("port", "")):
                raise ValueError
            graph = unquote(parts[4] or "graph", errors="strict")
        except (psycopg.Error, ValueError):
            raise StoreError(
                "the store's URL is not of the form postgresql://HOST/DATABASE?SETTING=VALUE#NAME, with "
                "settings that libpq knows; a password goes in PGPASSWORD, or else is percent-encoded"
            ) from None
        if len(graph) > _LONGEST_NAME or not graph.isprintable():
            raise StoreError(f"a graph's name is at most {_LONGEST_NAME} printable characters")
        return cls(f"postgresql://{parts[2]}#{graph}", graph, settings)
