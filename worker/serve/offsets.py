"""How far a consumer has read and answered each of its partitions, and what a jump in the offsets means."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field

from confluent_kafka import Consumer, KafkaError, KafkaException, Message, TopicPartition

from worker.observability import metrics

log = logging.getLogger(__name__)

_STAMP = "topic-id:"


@dataclass(slots=True)
class _Progress:
    """Each offset is that of the next message, and negative where the group has never been."""

    read: int
    answered: int
    stored: int
    leader_epoch: int | None  # with it, the next owner can tell if the log was cut short meanwhile
    went_back: bool = False
    is_checked: bool = False
    held: dict[int, int | None] = field(default_factory=dict)  # requests that wait, with their epochs


class OffsetTracker:
    """Each offset is committed with the id of the topic that it belongs to."""

    def __init__(self, consumer: Consumer, topic: str) -> None:
        self._consumer = consumer
        self._topic = topic
        self._stamp = ""
        self._progress: dict[int, _Progress] = {}
        self._sought: set[int] = set()  # the consumer will bring these partitions' messages in hand again

    def stored(self) -> dict[int, int]:
        """By partition. Any thread may ask."""
        return {partition: progress.stored for partition, progress in self._progress.copy().items()}

    def read_so_far(self) -> dict[int, int]:
        return {partition: progress.read for partition, progress in self._progress.items()}

    def seek(self, partition: int) -> None:
        """Have the consumer go on from the last message that was read. Raises `KafkaException`."""
        progress = self._progress[partition]
        self._consumer.seek(self._place(partition, progress.read, progress.leader_epoch))

    def assign(self, committed: Iterable[TopicPartition], identity: str) -> None:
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
            self._progress[at.partition] = _Progress(at.offset, at.offset, at.offset, at.leader_epoch)

    def revoke(self, partitions: Iterable[int]) -> None:
        for partition in partitions:
            self._progress.pop(partition, None)

    def read(self, message: Message, is_request: bool) -> bool:
        """Note a request, or the event at a partition's end. False if it is not ours to answer now."""
        partition, offset = message.partition() or 0, message.offset() or 0
        if (progress := self._progress.get(partition)) is None or partition in self._sought:
            return False
        if not progress.is_checked and self._asks_about_a_cut(partition, progress, message):
            return False
        if offset != progress.read and progress.read >= 0:
            self._explain_jump(partition, progress, offset)
        progress.read = offset + 1 if is_request else offset
        return True

    def hold(self, request: Message) -> None:
        """It will be answered after later ones. Until then, no offset past it is stored."""
        self._progress[request.partition() or 0].held[request.offset() or 0] = request.leader_epoch()

    def holds(self, request: Message) -> bool:
        progress = self._progress.get(request.partition() or 0)
        return progress is not None and request.offset() in progress.held

    def answered(self, request: Message) -> None:
        progress, offset = self._progress[request.partition() or 0], request.offset() or 0
        if offset in progress.held:
            del progress.held[offset]
        else:
            progress.answered, progress.leader_epoch = offset + 1, request.leader_epoch()

    def all_answered(self) -> None:
        """This also passes offsets that bring no request: a transaction's markers, and what was deleted."""
        self._sought.clear()
        for progress in self._progress.values():
            progress.answered = progress.read

    def store(self) -> None:
        """Let the consumer commit all that has been answered."""
        for partition, progress in self._progress.items():
            offset = min([progress.answered, *progress.held])
            if offset == progress.stored and not progress.went_back:
                continue
            progress.went_back |= offset < progress.stored
            place = self._place(partition, offset, progress.held.get(offset, progress.leader_epoch))
            try:
                self._consumer.store_offsets(offsets=[place])
                progress.stored = offset
                if progress.went_back:  # by itself, the consumer commits only forwards
                    self._commit(place)
                    progress.went_back = False
            except KafkaException as error:
                # A commit is tried again. A partition that is no longer ours has an owner who will repeat.
                if not progress.went_back and error.args[0].code() != KafkaError._STATE:
                    raise

    def _asks_about_a_cut(self, partition: int, progress: _Progress, first: Message) -> bool:
        """A log may have been cut short since the commit, and grown past it again under a new leader.

        The consumer asks the broker about that after a seek, but not when it starts from a commit.
        """
        progress.is_checked = True
        same_leader = not first.error() and first.leader_epoch() == progress.leader_epoch
        if same_leader or progress.leader_epoch is None or (first.offset() or 0) < progress.read:
            return False
        self.seek(partition)
        self._sought.add(partition)
        return True

    def _explain_jump(self, partition: int, progress: _Progress, offset: int) -> None:
        if offset < progress.read:
            progress.leader_epoch = None
            log.warning(
                "%s went back from offset %d to %d: its log was cut short, or the group's offset was past "
                "its end; all from there on is answered",
                *(self._name(partition), progress.read, offset),
            )
            return
        # Transactions and compaction leave gaps too, but not before the start of the log.
        start, _ = self._consumer.get_watermark_offsets(TopicPartition(self._topic, partition), cached=True)
        if (lost := min(start, offset) - progress.read) > 0:
            metrics.LOST.inc(lost)
            log.error(
                "%d requests are lost: offsets %d to %d of %s were deleted, by retention or by hand, before "
                "any worker read them",
                *(lost, progress.read, progress.read + lost - 1, self._name(partition)),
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
