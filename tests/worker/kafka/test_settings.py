import pytest
from confluent_kafka import Consumer

from worker.errors import SettingError
from worker.kafka.connection import Connection
from worker.kafka.settings import KafkaSettings


def read(*pairs, **environment):
    return KafkaSettings.read("", pairs, environment)


def test_a_setting_is_for_both_clients_unless_it_names_one():
    settings = read("consumer.client.id=in", "client.id=both", "producer.linger.ms=7", "sasl.password=a=b")
    consumer, producer = settings.of("consumer"), settings.of("producer")
    assert (consumer["client.id"], producer["client.id"]) == ("in", "both")
    assert (consumer.get("linger.ms"), producer["linger.ms"]) == (None, "7")
    assert consumer["sasl.password"] == producer["sasl.password"] == "a=b"
    assert "a=b" not in repr(settings)


def test_variables_name_settings_and_flags_win_over_them():
    settings = read(
        "client.id=flag",
        LEMON_KAFKA_CLIENT_ID="variable",
        LEMON_KAFKA_PRODUCER_LINGER_MS="7",
        LEMON_KAFKA_LOG_LEVEL="3",
        LEMON_KAFKA_SASL_USERNAME="",
        LEMON_KAFKA_SASL_OAUTHBEARER_ASSERTION_FILE="/some/token",
    )
    assert settings.given == {
        "client.id": "flag",
        "producer.linger.ms": "7",
        "log_level": "3",
        "sasl.oauthbearer.assertion.file": "/some/token",
    }


def test_a_secret_comes_from_a_file_less_its_line_end(tmp_path):
    (secret := tmp_path / "secret").write_bytes(b" s3cret \r\n")
    assert read(LEMON_KAFKA_SASL_PASSWORD_FILE=str(secret)).given == {"sasl.password": " s3cret "}
    with pytest.raises(SettingError, match="both"):
        read(LEMON_KAFKA_SASL_PASSWORD_FILE=str(secret), LEMON_KAFKA_SASL_PASSWORD="other")
    with pytest.raises(SettingError, match="LEMON_KAFKA_SASL_PASSWORD_FILE names: No such file"):
        read(LEMON_KAFKA_SASL_PASSWORD_FILE=str(tmp_path / "absent"))


@pytest.mark.parametrize(
    "pair",
    [
        "enable.auto.offset.store=true",
        "consumer.enable.auto.commit=False",
        "auto.commit.interval.ms=0",
        "auto.offset.reset=latest",
        "consumer.topic.auto.offset.reset=end",
        "acks=1",
        "producer.request.required.acks=0",
        "enable.idempotence=false",
        "delivery.report.only.error=true",
        "transactional.id=x",
        "producer.test.mock.num.brokers=1",
        "group.id=other",
    ],
)
def test_a_setting_that_would_break_the_promise_is_refused(pair):
    with pytest.raises(SettingError, match=f"{pair} is refused: "):
        read(pair)


def test_the_safe_value_of_a_guarded_setting_is_allowed():
    assert read("acks=-1", "enable.idempotence=TRUE").of("producer")["acks"] == "-1"


@pytest.mark.parametrize(
    ("pair", "words"),
    [("linger.mss=5", "linger.mss"), ("batch.size=big", "batch.size"), ("stats_cb=x", "stats_cb")],
)
def test_what_the_client_rejects_is_a_setting_error(pair, words):
    with pytest.raises(SettingError, match=words):
        Connection(read(pair)).producer()


def test_a_pair_without_a_key_is_not_quoted_since_it_may_be_a_secret():
    with pytest.raises(SettingError, match=r"^-X takes key=value$"):
        read("hunter2")


@pytest.mark.parametrize(
    ("pair", "fetch_bytes"),
    [
        ("message.max.bytes=2000000", "4096"),
        ("fetch.max.bytes=5000000", "5000000"),
        ("fetch.max.bytes=65536", "65536"),
        ("fetch.min.bytes=9000", None),
    ],
)
def test_fetches_are_small_unless_the_user_gives_them_a_size(pair, fetch_bytes):
    assert read(pair).of("consumer").get("fetch.max.bytes") == fetch_bytes
    Consumer(read(pair).of("consumer") | {"group.id": "g", "bootstrap.servers": "", "log_level": 0}).close()
    Connection(read(pair)).consumer("group").close()
