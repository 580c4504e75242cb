"""How much memory a reader may count on."""

import os
import resource
from contextlib import suppress
from pathlib import Path


def spare_bytes() -> int:
    """The least that the machine, the container and `ulimit -v` leave."""
    page = os.sysconf("SC_PAGE_SIZE")
    limits, mapped, resident = [page * os.sysconf("SC_PHYS_PAGES")], 0, 0
    with suppress(OSError, ValueError):
        mapped, resident = (page * int(pages) for pages in Path("/proc/self/statm").read_text().split()[:2])
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):  # with no limit it holds a word
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    spare, allowed = min(limits) - resident, resource.getrlimit(resource.RLIMIT_AS)[0]
    return max(spare if allowed == resource.RLIM_INFINITY else min(spare, allowed - mapped), 0)
