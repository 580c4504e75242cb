"""A profile: what calibration learnt about one graph, as a small JSON file."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

from lemon.errors import ProfileError

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Profile:
    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Profile":
        try:
            json.loads(Path(path).read_bytes())
        except (OSError, ValueError) as error:
            raise ProfileError(f"cannot read the profile {path}: {error}") from None
        return cls()

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(json.dumps({"format_version": FORMAT_VERSION}) + "\n")
