"""Brokers in KRaft mode, which can be killed, frozen and started again."""

import base64
import signal
import socket
import subprocess
import tempfile
import uuid
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from kafka import KafkaAdminClient
from kafka.errors import KafkaError

from carbonline.streams.kafka.broker import tied_to_this_thread
from tests.support.apache_kafka.jars import java
from tests.support.waiting import eventually, free_port

OFFSETS_PARTITIONS = 3
_START_WITHIN_S = 280

_SMALL = {
    "num.network.threads": 1,
    "num.io.threads": 2,
    "background.threads": 2,
    "log.cleaner.dedupe.buffer.size": 4 * 2**20,
    "log.index.size.max.bytes": 2**17,
    "offsets.topic.num.partitions": OFFSETS_PARTITIONS,
    "transaction.state.log.num.partitions": 1,
    "group.initial.rebalance.delay.ms": 0,
    "log.cleaner.backoff.ms": 500,
    "log.initial.task.delay.ms": 500,
    "log.retention.check.interval.ms": 1000,
}


class Node:
    """One Java process. Start it from a thread that outlives it: the death signal follows the thread."""

    def __init__(self, number, folder, port):
        self.number, self.folder, self.port, self.address = number, folder, port, f"127.0.0.1:{port}"
        self.process, self.properties, self._log = None, folder / "server.properties", folder / "log"
        folder.mkdir()

    @property
    def log(self):
        return self._log.read_text(errors="replace")

    def launch(self, main, *arguments):
        with self._log.open("ab") as log:
            command = tied_to_this_thread(java(main, *arguments))
            self.process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log, start_new_session=True)

    def start(self):
        self.launch("kafka.Kafka", self.properties)

    def wait(self):
        eventually(self._listens, f"Kafka node {self.number} to listen", _START_WITHIN_S)

    def _listens(self):
        assert self.process.poll() is None, self.log[-3000:]
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def stop(self):
        """In good order, so that it hands over its partitions first."""
        self.process.terminate()
        self.process.wait(_START_WITHIN_S)

    @contextmanager
    def frozen(self):
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)


class Cluster:
    """Each node is a broker and one of the controllers, so a cluster of three outlives any one of them."""

    def __init__(self, folder, size, listeners, settings):
        self.folder = folder
        self.nodes = [Node(number, folder / f"node-{number}", free_port()) for number in range(1, size + 1)]
        self.servers = ",".join(node.address for node in self.nodes)
        controllers = {node.number: f"127.0.0.1:{free_port()}" for node in self.nodes}
        self.listeners = {name: f"127.0.0.1:{free_port()}" for name in listeners}
        protocols = {"PLAINTEXT": "PLAINTEXT", "CONTROLLER": "PLAINTEXT", **listeners}
        for node in self.nodes:
            own = {"PLAINTEXT": node.address, "CONTROLLER": controllers[node.number], **self.listeners}
            properties = _SMALL | {
                "node.id": node.number,
                "process.roles": "broker,controller",
                "controller.quorum.voters": ",".join(f"{number}@{at}" for number, at in controllers.items()),
                "controller.listener.names": "CONTROLLER",
                "listeners": ",".join(f"{name}://{address}" for name, address in own.items()),
                "listener.security.protocol.map": ",".join(f"{name}:{kind}" for name, kind in protocols.items()),
                "log.dirs": node.folder / "data",
                "auto.create.topics.enable": "false",
                "offsets.topic.replication.factor": size,
                "transaction.state.log.replication.factor": size,
                "transaction.state.log.min.isr": min(2, size),
            }
            node.properties.write_text("".join(f"{key}={value}\n" for key, value in (properties | settings).items()))

    def start(self):
        cluster_id = base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
        for node in self.nodes:
            node.launch("kafka.tools.StorageTool", "format", f"--cluster-id={cluster_id}", "--config", node.properties)
        for node in self.nodes:
            assert node.process.wait(_START_WITHIN_S) == 0, node.log[-3000:]
            node.start()
        self.wait_until_whole()

    @contextmanager
    def admin(self):
        running = [node.address for node in self.nodes if node.process.poll() is None]
        with closing(KafkaAdminClient(bootstrap_servers=running, request_timeout_ms=60_000)) as admin:
            yield admin

    def wait_until_whole(self):
        """Every broker serves, and every replica is in step."""
        for node in self.nodes:
            node.wait()
        eventually(self._is_whole, "every broker and replica", _START_WITHIN_S)

    def _is_whole(self):
        with suppress(KafkaError), self.admin() as admin:
            partitions = [partition for topic in admin.describe_topics() for partition in topic["partitions"]]
            in_step = all(len(p["isr_nodes"]) == len(p["replica_nodes"]) and p["leader_id"] > 0 for p in partitions)
            return in_step and len(admin.describe_cluster()["brokers"]) == len(self.nodes)


@contextmanager
def apache_kafka(size=1, listeners=(), settings=()):
    """`listeners` gives a lone broker further ones: their names, with their protocols. Raises `NoKafka`."""
    with tempfile.TemporaryDirectory(prefix="carbonline-kafka-") as folder:
        cluster = Cluster(Path(folder), size, dict(listeners), dict(settings))
        try:
            cluster.start()
            yield cluster
        finally:
            for node in cluster.nodes:
                node.kill()
