"""The public data sets, which are not part of the repository."""

import os
from pathlib import Path

from tests.support.tools import unavailable

ROOT = Path(__file__).resolve().parents[2]


def data_path(*parts):
    """A path under LEMON_DATA. Where it is absent the test skips or, in CI, fails."""
    path = Path(os.environ.get("LEMON_DATA", ROOT.parent / "shared"), *parts)
    if not path.exists():
        unavailable(
            f"{'/'.join(parts)} is absent: set LEMON_DATA to the folder with data/, cases/ and formats/"
        )
    return path
