"""How far a consumer has read and answered each of its partitions, and what a jump in the offsets means."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field

from confluent_kafka import Consumer, KafkaError, KafkaException, Message, TopicPartition

from worker.observability import metrics

log = logging.getLogger(__name__)

_STAMP = "topic-id:"


@dataclass(slots=True)
class _Mark:
    """Each offset is that of the next message, and negative where the group has never been."""

    read: int
    answered: int
    stored: int
    leader_epoch: int | None  # with it, the next owner can tell if the log was cut short meanwhile
    went_back: bool = False
    is_checked: bool = False
    held: dict[int, int | None] = field(default_factory=dict)  # requests that wait, with their epochs


class Bookmarks:
    """Each offset is committed with the id of the topic that it belongs to."""

    def __init__(self, consumer: Consumer, topic: str) -> None:
        self._consumer = consumer
        self._topic = topic
        self._stamp = ""
        self._marks: dict[int, _Mark] = {}
        self._sought: set[int] = set()  # the consumer will bring these partitions' messages in hand again

    def stored(self) -> dict[int, int]:
        """By partition. Any thread may ask."""
        return {partition: mark.stored for partition, mark in self._marks.copy().items()}

    def read_so_far(self) -> dict[int, int]:
        return {partition: mark.read for partition, mark in self._marks.items()}

    def seek(self, partition: int) -> None:
        """Have the consumer go on from the last message that was read. Raises `KafkaException`."""
        mark = self._marks[partition]
        self._consumer.seek(self._place(partition, mark.read, mark.leader_epoch))

    def take(self, committed: Iterable[TopicPartition], identity: str) -> None:
        """Begin on these partitions, before the consumer looks up their offsets. Raises `KafkaException`."""
        self._stamp = _STAMP + identity if identity else ""
        for at in committed:
            if at.error:
                raise KafkaException(at.error)
            if identity and (at.metadata or "").startswith(_STAMP) and at.metadata != self._stamp:
                log.warning(
                    "the group's offset in %s is of an earlier topic: starting over", self._name(at.partition)
                )
                at = self._place(at.partition, 0, None)
                self._commit(at)
            elif at.offset < 0:
                log.info(
                    "the group has no offset in %s: starting at its oldest request", self._name(at.partition)
                )
            self._marks[at.partition] = _Mark(at.offset, at.offset, at.offset, at.leader_epoch)

    def give_up(self, partitions: Iterable[int]) -> None:
        for partition in partitions:
            self._marks.pop(partition, None)

    def read(self, message: Message, is_request: bool) -> bool:
        """Note a request, or the event at a partition's end. False if it is not ours to answer now."""
        partition, offset = message.partition() or 0, message.offset() or 0
        if (mark := self._marks.get(partition)) is None or partition in self._sought:
            return False
        if not mark.is_checked and self._asks_about_a_cut(partition, mark, message):
            return False
        if offset != mark.read and mark.read >= 0:
            self._explain_jump(partition, mark, offset)
        mark.read = offset + is_request
        return True

    def hold(self, request: Message) -> None:
        """It will be answered after later ones. Until then, no offset past it is stored."""
        self._marks[request.partition() or 0].held[request.offset() or 0] = request.leader_epoch()

    def holds(self, request: Message) -> bool:
        mark = self._marks.get(request.partition() or 0)
        return mark is not None and request.offset() in mark.held

    def answered(self, request: Message) -> None:
        mark, offset = self._marks[request.partition() or 0], request.offset() or 0
        if offset in mark.held:
            del mark.held[offset]
        else:
            mark.answered, mark.leader_epoch = offset + 1, request.leader_epoch()

    def all_answered(self) -> None:
        """This also passes offsets that bring no request: a transaction's markers, and what was deleted."""
        self._sought.clear()
        for mark in self._marks.values():
            mark.answered = mark.read

    def store(self) -> None:
        """Let the consumer commit all that has been answered."""
        for partition, mark in self._marks.items():
            offset = min([mark.answered, *mark.held])
            if offset == mark.stored and not mark.went_back:
                continue
            mark.went_back |= offset < mark.stored
            place = self._place(partition, offset, mark.held.get(offset, mark.leader_epoch))
            try:
                self._consumer.store_offsets(offsets=[place])
                mark.stored = offset
                if mark.went_back:  # by itself, the consumer commits only forwards
                    self._commit(place)
                    mark.went_back = False
            except KafkaException as error:
                # A commit is tried again. A partition that is no longer ours has an owner who will repeat.
                if not mark.went_back and error.args[0].code() != KafkaError._STATE:
                    raise

    def _asks_about_a_cut(self, partition: int, mark: _Mark, first: Message) -> bool:
        """A log may have been cut short since the commit, and grown past it again under a new leader.

        The consumer asks the broker about that after a seek, but not when it starts from a commit.
        """
        mark.is_checked = True
        same_leader = not first.error() and first.leader_epoch() == mark.leader_epoch
        if same_leader or mark.leader_epoch is None or (first.offset() or 0) < mark.read:
            return False
        self.seek(partition)
        self._sought.add(partition)
        return True

    def _explain_jump(self, partition: int, mark: _Mark, offset: int) -> None:
        if offset < mark.read:
            mark.leader_epoch = None
            log.warning(
                "%s went back from offset %d to %d: its log was cut short, or the group's offset was past "
                "its end; all from there on is answered",
                *(self._name(partition), mark.read, offset),
            )
            return
        # Transactions and compaction leave gaps too, but not before the start of the log.
        start, _ = self._consumer.get_watermark_offsets(TopicPartition(self._topic, partition), cached=True)
        if (lost := min(start, offset) - mark.read) > 0:
            metrics.LOST.inc(lost)
            log.error(
                "%d requests are lost: offsets %d to %d of %s were deleted, by retention or by hand, before "
                "any worker read them",
                *(lost, mark.read, mark.read + lost - 1, self._name(partition)),
            )

    def _commit(self, place: TopicPartition) -> None:
        (done,) = self._consumer.commit(offsets=[place], asynchronous=False)
        if done.error:
            raise KafkaException(done.error)

    def _place(self, partition: int, offset: int, leader_epoch: int | None) -> TopicPartition:
        epoch = -1 if leader_epoch is None else leader_epoch
        return TopicPartition(self._topic, partition, offset, self._stamp, epoch)

    def _name(self, partition: int) -> str:
        return f"partition {partition} of {self._topic}"
