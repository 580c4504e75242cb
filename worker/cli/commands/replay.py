"""`replay`: give dead letters another try."""

import click

from lemon.errors import shown
from worker.cli import kafka_flags
from worker.kafka.settings import KafkaSettings
from worker.messages.result import DEAD_LETTER_CODES


@click.command("replay")
@kafka_flags.cluster_options
@kafka_flags.input_topic_option
@kafka_flags.dead_letter_topic_option
@kafka_flags.group_option
@click.option(
    "--code",
    "codes",
    type=click.Choice(DEAD_LETTER_CODES),
    multiple=True,
    help="Only those that failed with this code. Repeatable.",
)
def command(
    kafka: KafkaSettings, input_topic: str, dead_letter_topic: str, group: str, codes: tuple[str, ...]
) -> None:
    """Send the input topic's dead letters back to it.

    Each is sent once: the next run goes on from where this one ended.

    \b
    Example:
      lemon-worker replay --code internal
    """
    from worker.replay import replay

    chosen = codes or DEAD_LETTER_CODES
    replayed = replay(kafka, dead_letter_topic, input_topic, group, chosen)
    for code in dict.fromkeys(chosen):
        click.echo(f"{code}: {replayed.sent[code]} replayed")
    for topic, count in replayed.foreign.most_common(10):
        click.echo(f"left {count} that came from {shown(topic)}, not from {input_topic}", err=True)
    if replayed.deleted:
        click.echo(f"up to {replayed.deleted} dead letters were deleted before this run saw them", err=True)
