"""One broker with a listener for each way of logging in. Whoever logs in is under its ACLs."""

import secrets
import uuid
from contextlib import contextmanager, suppress

import trustme
from cryptography.hazmat.primitives import serialization
from kafka.admin import (
    ACL,
    ACLOperation,
    ACLPermissionType,
    ResourcePattern,
    ResourceType,
    UserScramCredentialUpsertion,
)
from kafka.record import MemoryRecords

from carbonline.streams.kafka.settings import kafka_settings
from tests.support.apache_kafka.cluster import apache_kafka
from tests.support.waiting import eventually

PASSWORD = secrets.token_hex(8)
# PLAIN's users are fixed when the broker starts. This one may do anything, as may whoever does not log in.
PLAIN_USER = "plain"

_LISTENERS = {
    "SSL": "SSL",
    "SASL_SSL": "SASL_SSL",
    "SASL_PLAINTEXT": "SASL_PLAINTEXT",
    "MUTUAL": "SSL",  # asks for a client certificate
    "MISNAMED": "SASL_SSL",  # has a certificate for another host
}
_SCRAM = ("SCRAM-SHA-256", "SCRAM-SHA-512")
_MODULES = "org.apache.kafka.common.security"


def write_key_and_chain(certificate, path):
    key = serialization.load_pem_private_key(certificate.private_key_pem.bytes(), None)
    pkcs8 = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    path.write_bytes(pkcs8 + certificate.cert_chain_pems[0].bytes())
    return path


def _settings(folder, authority):
    settings = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": write_key_and_chain(authority.issue_cert("127.0.0.1"), folder / "broker.pem"),
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": folder / "ca.pem",
        "listener.name.mutual.ssl.client.auth": "required",
        "listener.name.misnamed.ssl.keystore.location": write_key_and_chain(
            authority.issue_cert("kafka.example"), folder / "misnamed.pem"
        ),
        "ssl.principal.mapping.rules": f"RULE:^.*$/{PLAIN_USER}/",
        "sasl.enabled.mechanisms": ",".join(["PLAIN", *_SCRAM]),
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": f"User:ANONYMOUS;User:{PLAIN_USER}",
    }
    logins = {"PLAIN": f'{_MODULES}.plain.PlainLoginModule required user_{PLAIN_USER}="{PASSWORD}";'}
    logins |= dict.fromkeys(_SCRAM, f"{_MODULES}.scram.ScramLoginModule required;")
    for name in (name for name, protocol in _LISTENERS.items() if protocol.startswith("SASL")):
        settings |= {f"listener.name.{name}.{kind}.sasl.jaas.config".lower(): jaas for kind, jaas in logins.items()}
    return settings


class SecuredBroker:
    def __init__(self, cluster, authority, ca_file):
        self.authority, self.ca_file, self.admin = authority, ca_file, cluster.admin
        self.address, self.listeners = cluster.servers, cluster.listeners
        self._data = cluster.folder / "node-1" / "data"

    def batches(self, topic):
        """What the broker's own files hold of a topic's first partition."""
        for segment in sorted((self._data / f"{topic}-0").glob("*.log")):
            with suppress(FileNotFoundError):
                records = MemoryRecords(segment.read_bytes())
                while records.has_next():
                    yield records.next_batch()

    def settings(self, listener, mechanism=None, user=PLAIN_USER, **more):
        protocol = _LISTENERS[listener]
        login = {"sasl_mechanism": mechanism, "username": user, "password": PASSWORD} if mechanism else {}
        trust = {"ca_file": self.ca_file} if protocol.endswith("SSL") else {}
        return kafka_settings(self.listeners[listener], security_protocol=protocol, **(login | trust | more))

    def allow_as_documented(self, settings):
        """What docs/it/kafka.md says that a worker's account needs, and no more."""
        user = settings.username
        inbound = [settings.topic(name) for name in ("energy", "material", "shipment", "production", "plant")]
        outbound = [settings.topic(name) for name in ("footprints", "alerts")]
        self.allow(user, "READ", "GROUP", settings.group_id)
        self.allow(user, "READ", "TOPIC", *inbound)
        self.allow(user, "WRITE", "TOPIC", *outbound)
        self.allow(user, "CREATE", "TOPIC", *inbound, *outbound)

    def add_user(self):
        """A new SCRAM user, who may do nothing yet."""
        name = f"user-{uuid.uuid4().hex[:8]}"
        with self.admin() as admin:
            for mechanism in _SCRAM:
                admin.alter_user_scram_credentials([UserScramCredentialUpsertion(name, mechanism, PASSWORD)])
            eventually(lambda: len(admin.describe_user_scram_credentials([name])[name]["credential_infos"]) == 2)
        return name

    def allow(self, user, operation, kind, *names):
        """Such as `allow(user, "READ", "TOPIC", name)`. Returns once the broker knows of it."""
        self._change(user, operation, kind, names, allowed=True)

    def revoke(self, user, operation, kind, *names):
        self._change(user, operation, kind, names, allowed=False)

    def _change(self, user, operation, kind, names, allowed):
        patterns = [ResourcePattern(ResourceType[kind], name) for name in names]
        acls = [ACL(f"User:{user}", "*", ACLOperation[operation], ACLPermissionType.ALLOW, one) for one in patterns]
        with self.admin() as admin:
            (admin.create_acls if allowed else admin.delete_acls)(acls)
            eventually(lambda: all(bool(admin.describe_acls(acl)[0]) == allowed for acl in acls), "the ACLs")


@contextmanager
def secured_broker(folder):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    with apache_kafka(listeners=_LISTENERS, settings=_settings(folder, authority)) as cluster:
        yield SecuredBroker(cluster, authority, folder / "ca.pem")
