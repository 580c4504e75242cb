"""A worker that lacks an ACL waits outside its group, so that it holds no partition that it cannot serve."""

import logging
from time import sleep

from worker.kafka.acls import Acl, Denied
from worker.kafka.connection import Connection
from worker.kafka.topics import Topics, create_missing
from worker.observability.health import Health
from worker.shutdown import Shutdown

log = logging.getLogger(__name__)

_RETRY_SECONDS = 1


class AclGate:
    """`partitions` is for the topics that it is to make if they are missing, or None to make none."""

    def __init__(
        self, connection: Connection, topics: Topics, group: str, partitions: int | None, health: Health
    ) -> None:
        self._connection = connection
        self._topics = topics
        self._partitions = partitions
        self._health = health
        # Not the dead-letter topic: good requests can be answered without it.
        self._acls = (
            Acl("Read", "topic", topics.input),
            Acl("Read", "group", group),
            Acl("Write", "topic", topics.output),
            *([Acl("Read", "topic", topics.edges)] if topics.edges else ()),
        )

    def wait(self, shutdown: Shutdown) -> bool:
        """True once nothing is denied, and False if asked to stop first."""
        admin = None
        while not shutdown.requested:
            if self._health.missing_acl:
                self._health.beat()
                sleep(_RETRY_SECONDS)
            try:
                if self._partitions:
                    admin = self._connection.admin() if admin is None else admin
                    create_missing(admin, self._topics, self._partitions)
                self._connection.require(*self._acls)
            except Denied as denial:
                self.report(denial)
            else:
                self._health.missing_acl = None
                return True
        return False

    def report(self, denial: Denied) -> None:
        if self._health.missing_acl != str(denial):
            self._health.missing_acl = str(denial)
            log.error("%s; waiting until one does", denial)
