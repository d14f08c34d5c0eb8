import pytest

from carbonline.models.text import Refusal
from carbonline.streams.kafka.settings import kafka_settings


def test_servers_and_names(monkeypatch):
    monkeypatch.setenv("CARBONLINE_KAFKA_PREFIX", "site-2")
    settings = kafka_settings("kafka://one:9093, two;[::1]:9094")
    assert settings.servers == ("one:9093", "two:9092", "[::1]:9094")
    assert (settings.topic("energy"), settings.group_id) == ("site-2.energy", "site-2")


@pytest.mark.parametrize(
    ("servers", "said"),
    [(None, "is not set"), (" ", "is not set"), ("one:port", "'one:port'"), ("one:70000", "'one:70000'")],
)
def test_bad_servers(servers, said):
    with pytest.raises(Refusal, match=f"CARBONLINE_KAFKA .*{said}"):
        kafka_settings(servers)


def test_a_password_in_the_address_is_not_repeated():
    with pytest.raises(Refusal) as refusal:
        kafka_settings("kafka://user:secret@one:9092")
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("environment", "named"),
    [
        ({"PREFIX": "a b", "PARTITIONS": "0"}, ["PREFIX", "PARTITIONS"]),
        ({"SECURITY_PROTOCOL": "SASL_SSL", "USERNAME": "u"}, ["SASL_MECHANISM", "PASSWORD"]),
        ({"PASSWORD": "p", "CA_FILE": "ca.pem"}, ["PASSWORD", "CA_FILE"]),
        ({"SECURITY_PROTOCOL": "SSL", "KEY_FILE": "key.pem"}, ["CERT_FILE"]),
        ({"SECURITY_PROTOCOL": "SSL", "CA_FILE": "absent.pem"}, ["CA_FILE"]),
        ({"CHECK_HOSTNAME": "false"}, ["CHECK_HOSTNAME"]),
        ({"SECURITY_PROTOCOL": "SSL", "CHECK_HOSTNAME": "false"}, ["CA_FILE"]),
        ({"SECURITY_PROTOCOL": "SSL", "CHECK_HOSTNAME": "sometimes"}, ["CHECK_HOSTNAME"]),
    ],
)
def test_each_mistake_names_its_variable(monkeypatch, environment, named):
    for name, value in environment.items():
        monkeypatch.setenv(f"CARBONLINE_KAFKA_{name}", value)
    with pytest.raises(Refusal) as refusal:
        kafka_settings("one")
    assert [reason.en.partition(":")[0] for reason in refusal.value.reasons] == [f"CARBONLINE_KAFKA_{n}" for n in named]


def test_the_worker_refuses_to_start_without_a_broker_address(cli):
    assert "CARBONLINE_KAFKA is not set" in cli("worker", status=1).err
