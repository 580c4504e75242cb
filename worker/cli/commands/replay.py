"""`replay`: give dead letters another try."""

import click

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
    """Send dead letters back to the input topic.

    Each is sent once: the next run goes on from where this one ended.

    \b
    Example:
      lemon-worker replay --code internal
    """
    from worker.kafka.replay import replay

    chosen = codes or DEAD_LETTER_CODES
    sent = replay(kafka, dead_letter_topic, input_topic, group, chosen)
    for code in dict.fromkeys(chosen):
        click.echo(f"{code}: {sent[code]} replayed")
