"""The rule of turns, played step by step. test_overload.py has it on a broker."""

from unittest.mock import Mock

from worker.serve import scheduler


def test_a_partition_is_excused_only_after_a_turn_in_which_nothing_came(monkeypatch):
    read, ends, clock = {0: 0, 1: 0, 2: 0}, {0: 900, 1: 50, 2: 900}, iter(range(10, 999, 3))
    monkeypatch.setattr(scheduler, "monotonic", lambda: next(clock))
    consumer = Mock()
    offsets = Mock(read_so_far=lambda: dict(read))
    taker = scheduler.PartitionScheduler(
        consumer, "topic", offsets, Mock(waiting=lambda number, offset: ends[number] - offset)
    )

    def paused_after(progress):
        read.update(progress)
        consumer.reset_mock()
        taker.schedule()
        return [at.partition for call in consumer.pause.call_args_list for at in call.args[0]]

    assert [paused_after(each) for each in ({}, {0: 100}, {1: 50})] == [[], [0], [1]]
    consumer.resume.assert_not_called()
    assert paused_after({}) == [] and consumer.resume.called
