"""A file of cases: on each line the number of a community, from 1, and then the seeds."""

import re
from collections.abc import Sequence

from graphstore.readers.fields import Splitter
from graphstore.readers.reading import Reading, excerpt, is_count
from graphstore.readers.settings import SPACE, ReadSettings
from graphstore.readers.source import Location, open_source
from lemon.evaluation.cases import Case


def read_cases(
    source: Location, communities: Sequence[frozenset[str]], *, encoding: str | None = None
) -> list[Case]:
    """Raises `InputError`, naming the line, for a case that does not fit the communities."""
    with open_source(source) as opened:
        reading = Reading(opened, ReadSettings(encoding=encoding))
        records = list(Splitter(reading, _delimiter(reading), comments=True).records(reading.lines()))
    if not records:
        raise reading.error("it has no cases")
    cases = []
    for line, (number, *fields) in records:
        if not is_count(number) or not 1 <= int(number) <= len(communities):
            problem = f"{excerpt(number)} is not the number of a community, from 1 to {len(communities)}"
            raise reading.error(problem, line)
        seeds, truth = tuple(dict.fromkeys(filter(None, fields))), communities[int(number) - 1]
        if not seeds:
            raise reading.error("the case has no seeds", line)
        for seed in seeds:
            if seed not in truth:
                problem = f"the seed {excerpt(seed)} is not in community {number}, or not in the graph"
                raise reading.error(problem, line)
        cases.append(Case(int(number), seeds, truth))
    return cases


def _delimiter(reading: Reading) -> str:
    """Whatever follows the first case's number."""
    rows = reading.head.content()
    mark = re.match(r'\s*"?\d+"? *([\t,;|])', rows[0][1]) if rows else None
    return mark[1] if mark else SPACE
