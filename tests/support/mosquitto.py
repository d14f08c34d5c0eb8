"""A real Mosquitto on loopback."""

import getpass
import socket
import subprocess
from contextlib import contextmanager

from paho.mqtt import publish

from tests.support.needs import program
from tests.support.waiting import eventually, free_port


class Mosquitto:
    def __init__(self, folder, *settings):
        self.port, self._process = free_port(), None
        self._config, self._log = folder / "mosquitto.conf", folder / "mosquitto.log"
        lines = [
            f"user {getpass.getuser()}",
            "persistence true",
            f"persistence_location {folder}/",
            "log_type all",
            "max_queued_messages 10000",
            "set_tcp_nodelay true",
            f"listener {self.port} 127.0.0.1",
            *(settings or ["allow_anonymous true"]),
        ]
        self._config.write_text("\n".join(lines) + "\n")

    def start(self):
        with self._log.open("ab") as log:
            self._process = subprocess.Popen([program("mosquitto"), "-c", self._config], stdout=log, stderr=log)
        eventually(self._listens, "Mosquitto to listen")

    def _listens(self):
        assert self._process.poll() is None, self._log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def stop(self):
        if self._process:
            self._process.terminate()
            self._process.wait()

    def forget(self):
        """Start again without any session."""
        self.stop()
        self._config.with_name("mosquitto.db").unlink()
        self.start()

    def publish(self, topic, *payloads, retain=False, qos=1, **connection):
        publish.multiple([(topic, payload, qos, retain) for payload in payloads], "127.0.0.1", self.port, **connection)

    def logged(self, words):
        """How often the broker's own log has these words."""
        return self._log.read_text().count(words)


@contextmanager
def mosquitto(folder, *settings):
    broker = Mosquitto(folder, *settings)
    try:
        broker.start()
        yield broker
    finally:
        broker.stop()
