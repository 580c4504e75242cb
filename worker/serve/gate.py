"""A worker that lacks an ACL or a topic waits outside its group, and holds no partition meanwhile."""

import logging
from time import sleep

from worker.errors import ServiceError
from worker.kafka.acls import Acl, Denied
from worker.kafka.connection import Connection
from worker.kafka.topics import Missing, Topics, create_missing, require_existing
from worker.observability.health import Health
from worker.shutdown import Shutdown

log = logging.getLogger(__name__)

_RETRY_SECONDS = 1


class Gate:
    """`partitions` is for the topics that it is to make if they are missing, or None to make none."""

    def __init__(
        self, connection: Connection, topics: Topics, group: str, partitions: int | None, health: Health
    ) -> None:
        self._connection = connection
        self._topics = topics
        self._partitions = partitions
        self._health = health
        self._reported: str | None = None
        # Not the dead-letter topic: good requests can be answered without it.
        self._acls = (
            Acl("Read", "topic", topics.input),
            Acl("Read", "group", group),
            Acl("Write", "topic", topics.output),
            *([Acl("Read", "topic", topics.edges)] if topics.edges else ()),
        )

    def wait(self, shutdown: Shutdown) -> bool:
        """True once nothing is lacking, and False if asked to stop first."""
        reader, writer = self._connection.admin("consumer"), self._connection.admin()
        while not shutdown.requested:
            if self._reported:
                self._health.beat()
                sleep(_RETRY_SECONDS)
            try:
                if self._partitions:
                    create_missing(writer, self._topics, self._partitions)
                self._connection.require(*self._acls)
                require_existing(reader, "input", self._topics.input)
                require_existing(writer, "output", self._topics.output)
            except (Denied, Missing) as lack:
                self.report(lack)
            else:
                self._health.waits_for = self._reported = None
                return True
        return False

    def report(self, lack: ServiceError) -> None:
        if self._reported != str(lack):
            self._health.waits_for = self._reported = str(lack)
            log.error("%s; waiting until it is mended", lack)
