"""Every metric. Labels take values from fixed lists only, and each series exists from the start."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from msgspec import UNSET
from prometheus_client import Counter, Gauge, Info, disable_created_metrics

from lemon.community import STOP_REASONS
from worker.handler import STAGES, Answer
from worker.messages.result import HANDLER_CODES, Failure
from worker.observability.histogram import Histogram

disable_created_metrics()  # type: ignore[no-untyped-call]

Series = TypeVar("Series")


def _by(label_values: Iterable[str], labels: Callable[[str], Series]) -> dict[str, Series]:
    return {value: labels(value) for value in label_values}


_SECONDS = (0.0001, 0.0002, 0.0003, 0.0005, 0.00075, 0.001, 0.002, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5, 10)

STARTED = Gauge("lemon_started", "0 until the worker has had all that it needs to begin, and then 1.")

# Traffic
REQUESTS = _by(("ok", "error"), Counter("lemon_requests_total", "Requests answered.", ["status"]).labels)
ERRORS = _by(HANDLER_CODES, Counter("lemon_errors_total", "Error results, by their code.", ["code"]).labels)
DEAD_LETTERS = Counter("lemon_dead_letters_total", "Requests sent to the dead-letter topic.")
BUSY_REFUSALS = Counter("lemon_busy_refusals_total", "HTTP requests that were turned away under overload.")
TOMBSTONES = Counter("lemon_tombstones_total", "Messages without a value, which are skipped.")
LOST = Counter("lemon_lost_requests_total", "Requests deleted from the input topic before they were read.")

# Time
AGE = Histogram(
    "lemon_request_age_seconds",
    "Time from a request's Kafka timestamp to its answer.",
    buckets=(0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800, 10800),
).labels()
DURATION = Histogram(
    "lemon_request_duration_seconds", "Time from a request's bytes to its result's.", buckets=_SECONDS
).labels()
STAGE_DURATION = _by(
    STAGES,
    Histogram(
        "lemon_stage_duration_seconds",
        "Time in each stage of a request that has an answer.",
        ["stage"],
        buckets=(0.00001, 0.000025, 0.00005, *_SECONDS),
    ).labels,
)
BUSY = Counter("lemon_busy_seconds_total", "Time spent on messages; its rate is the share of time at work.")

# Answers
COMMUNITY_SIZE = Histogram(
    "lemon_community_size",
    "Members of each community returned.",
    buckets=(2, 5, 10, 20, 35, 50, 100, 200, 500, 1_000, 10_000),
).labels()
CONDUCTANCE = Histogram(
    "lemon_community_conductance",
    "Conductance of each community returned.",
    buckets=(0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1),
).labels()
CONFIDENCE = Histogram(
    "lemon_community_confidence",
    "The F1 to expect of each community that the default preset returned.",
    buckets=(0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1),
).labels()
DOUBTFUL_SEEDS = Counter("lemon_doubtful_seeds_total", "Seeds that did not seem to belong with the others.")
ROUNDS = Histogram(
    "lemon_rounds", "Rounds run for each community.", buckets=(1, 2, 3, 4, 5, 7, 10, 20)
).labels()
STOPS = _by(
    STOP_REASONS, Counter("lemon_stops_total", "Communities, by why reseeding stopped.", ["reason"]).labels
)
UNKNOWN_SEEDS = Counter("lemon_unknown_seeds_total", "Seeds that the graph lacks, in answered requests.")

# Kafka
BROKER_UP = Gauge("lemon_broker_up", "1 while a broker can be reached, else 0.")
ASSIGNED_PARTITIONS = Gauge("lemon_assigned_partitions", "Partitions of the input topic held by this worker.")
CONSUMER_LAG = Gauge("lemon_consumer_lag", "Messages waiting in this worker's partitions.")
DELIVERY_FAILURES = Counter(
    "lemon_delivery_failures_total", "Failed attempts to publish a result or a dead letter; each is retried."
)
DELIVERY_STALLED = Gauge("lemon_delivery_stalled", "1 while the worker is held up by undelivered messages.")
OVERSIZED = Counter(
    "lemon_oversized_messages_total", "Results and dead letters too large for their topic, sent in short."
)
REPLIES = _by(
    ("ok", "refused", "failed"),
    Counter("lemon_replies_total", "Results for a request's own reply topic.", ["status"]).labels,
)
OUTAGE = _by(
    ("schema_registry", "store"),
    Gauge("lemon_outage", "1 while requests wait for a service that is away.", ["service"]).labels,
)

# The graph
VERSIONS = Info("lemon_version", "The graph_version and method_version that results now carry.")
RELOADS = _by(
    ("ok", "error"), Counter("lemon_graph_reloads_total", "Changes of the store file.", ["status"]).labels
)
GRAPH_STALE = Gauge("lemon_graph_stale", "1 while the new store is unusable and the old graph still serves.")
CACHE_HITS = Counter("lemon_cache_hits_total", "Neighbourhoods found in the cache.")
ROWS_FETCHED = Counter("lemon_rows_fetched_total", "Neighbourhoods read from the store.")
ROUND_TRIP = Histogram(
    "lemon_store_round_trip_seconds", "Time of each read from a store in PostgreSQL.", buckets=_SECONDS
).labels()
CACHE_BYTES = Gauge("lemon_cache_bytes", "Memory held by the neighbourhood cache.")

# A live graph
EDGE_EVENTS = _by(
    ("applied", "rejected"), Counter("lemon_edge_events_total", "Edge events read.", ["status"]).labels
)
EDGE_EVENTS_INEXACT = Counter(
    "lemon_edge_events_inexact_total", "Edge events that were applied, and may have left the graph wrong."
)
EDGE_LAG = Gauge("lemon_edge_lag", "Messages on the edge topic that have not been applied.")
EDGE_FRESHNESS = Gauge(
    "lemon_edge_freshness_seconds", "Time since the graph was last known to have every event."
)
OVERLAY_BYTES = Gauge("lemon_overlay_bytes", "Memory held by the events that the store lacks.")
OVERLAY_LIMIT = Gauge("lemon_overlay_limit_bytes", "The size at which the overlay takes no more events.")
SNAPSHOT_EXPIRED = Gauge(
    "lemon_snapshot_expired", "1 if the edge topic has lost events that the store lacks."
)


def record(answer: Answer) -> None:
    result = answer.result
    REQUESTS[result.status].inc()
    DURATION.observe(answer.seconds)
    if isinstance(result, Failure):
        ERRORS[result.error.code].inc()
        return
    for stage, seconds in answer.stage_seconds.items():
        STAGE_DURATION[stage].observe(seconds)
    if result.unknown_seeds:
        UNKNOWN_SEEDS.inc(len(result.unknown_seeds))
    for community in result.communities:
        # Only groups have seeds of their own.
        if community.doubtful_seeds and (community.seeds or community is result.communities[0]):
            DOUBTFUL_SEEDS.inc(len(community.doubtful_seeds))
        COMMUNITY_SIZE.observe(len(community.members))
        CONDUCTANCE.observe(community.conductance)
        if community.confidence is not UNSET:
            CONFIDENCE.observe(community.confidence)
        ROUNDS.observe(community.rounds)
        STOPS[community.stop_reason].inc()
