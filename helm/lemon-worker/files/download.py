"""The init container: fetch URL to TARGET, and keep it only if its SHA-256 is DIGEST."""

import hashlib
import sys
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen


def download(url: str, digest: str, target: Path) -> None:
    shown = url.partition("?")[0]  # the query of a signed URL is a secret
    partial = target.with_suffix(".partial")
    found = hashlib.sha256()
    try:
        with urlopen(url, timeout=60) as response, partial.open("wb") as file:
            while block := response.read(1 << 20):
                found.update(block)
                file.write(block)
            if response.length:
                sys.exit(f"cannot download {shown}: the connection ended {response.length} bytes early")
        if found.hexdigest() != digest.lower():
            sys.exit(f"{shown} has the SHA-256 {found.hexdigest()}, but graph.download.sha256 is {digest}")
        partial.replace(target)
    except (OSError, HTTPException) as error:
        sys.exit(f"cannot download {shown}: {error}")
    finally:
        partial.unlink(missing_ok=True)
    print(f"downloaded {shown}: {target.stat().st_size} bytes", file=sys.stderr)


download(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
