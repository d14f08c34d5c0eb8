"""Real workers, a server, three Kafka brokers, Mosquitto and TimescaleDB, and the things that go wrong with them."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import count

import psycopg
from kafka import TopicPartition
from kafka.errors import KafkaError
from kafka.protocol.admin import ElectionType

from tests.support.kafka import Worker
from tests.support.waiting import eventually, free_port

# The least that Apache Kafka allows by default.
_SESSION_TIMEOUT_S = 6
_MOST_WORKERS = 3
# Longer than the 9 s after which a cluster gives a silent broker's partitions to the others.
_BROKER_AWAY_S = 15


class Site:
    def __init__(self, rng, timescale, cluster, mosquitto, folder, worker_module):
        self._cluster, self._mosquitto = cluster, mosquitto
        self._rng, self._timescale, self._folder, self._module = rng, timescale, folder, worker_module
        self._environment = {
            "CARBONLINE_HOME": str(folder),
            "CARBONLINE_KAFKA": cluster.servers,
            "CARBONLINE_KAFKA_SESSION_TIMEOUT_S": str(_SESSION_TIMEOUT_S),
        }
        self._numbers, self.port, self.database_url = count(), free_port(), timescale.url
        self.workers = [self._worker(), self._worker()]
        self._server = self._serve()

    def _start(self, name, **options):
        log = self._folder / f"{name}-{next(self._numbers)}.log"
        return Worker(self._timescale.url, log, self._environment, **options)

    def _worker(self):
        return self._start("worker", module=self._module)

    def _serve(self):
        return self._start("server", arguments=["serve", "--port", str(self.port)])

    def check_alive(self):
        """As a supervisor would, start again what found no database at its start. Nothing else may end by itself."""
        for process in [*self.workers, self._server]:
            if process.process.poll() is not None:
                log = process.log_path.read_text()
                assert log.startswith("The database cannot be used"), f"{process.log_path.name} ended:\n{log[-3000:]}"
                if process is self._server:
                    self._server = self._serve()
                else:
                    self.workers[self.workers.index(process)] = self._worker()
        return True

    def close(self):
        for process in [*self.workers, self._server]:
            process.kill()

    def print_logs(self):
        for process in [*self.workers, self._server]:
            print(f"== {process.log_path.name}", process.log_path.read_text()[-4000:], sep="\n", flush=True)

    def query(self, statement):
        with psycopg.connect(self._timescale.url, autocommit=True) as conn:
            return conn.execute(statement).fetchall()

    @contextmanager
    def stalled(self):
        """Hold each batch just before its commit."""
        with closing(psycopg.connect(self._timescale.url)) as conn:
            conn.execute("LOCK TABLE sources IN SHARE MODE")
            yield

    def _await_open_batches(self):
        waiting = "SELECT FROM pg_locks WHERE NOT granted AND relation = 'sources'::regclass"
        eventually(lambda: self.check_alive() and self.query(waiting), "a batch to be held")
        # Longer than it takes a worker to commit whatever it has acknowledged.
        time.sleep(2)

    def _take_a_worker(self):
        return self.workers.pop(self._rng.randrange(len(self.workers)))

    # Each fault is given `flow`, which publishes the messages that it is to hit.

    def kill_a_worker(self, flow):
        flow()
        self._take_a_worker().kill()
        self.workers.append(self._worker())

    def kill_all_workers_before_their_commit(self, flow):
        with self.stalled():
            flow()
            self._await_open_batches()
            for worker in self.workers:
                worker.kill()
        self.workers = [self._worker(), self._worker()]

    def add_a_worker(self, flow):
        if len(self.workers) == _MOST_WORKERS:
            self._take_a_worker().kill()
        self.workers.append(self._worker())
        flow()

    def remove_a_worker(self, flow):
        flow()
        worker = self._take_a_worker()
        was_running = bool(worker.logged("started"))
        assert worker.stop() == 0 or not was_running, worker.log_path.read_text()[-3000:]
        self.workers = self.workers or [self._worker()]

    def freeze_a_worker_past_its_session(self, flow):
        flow()
        process = self._rng.choice(self.workers).process
        process.send_signal(signal.SIGSTOP)
        time.sleep(_SESSION_TIMEOUT_S + 2)
        process.send_signal(signal.SIGCONT)

    def kill_the_server(self, flow):
        flow()
        self._server.kill()
        self._server = self._serve()

    def cut_database_connections(self, flow):
        with self.stalled(), suppress(psycopg.OperationalError):
            flow()
            self._await_open_batches()
            others = "backend_type = 'client backend' AND pid <> pg_backend_pid()"
            self.query(f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE {others}")

    def restart_the_database(self, flow):
        flow()
        self._timescale.stop()
        self._timescale.start()

    def crash_the_database(self, flow):
        flow()
        self._timescale.stop(crash=True)
        self._timescale.start()

    def kill_a_broker(self, flow):
        node = self._rng.choice(self._cluster.nodes)
        with _meanwhile(flow):
            node.kill()
            # A worker must be able to start without it.
            self._take_a_worker().kill()
            self.workers.append(self._worker())
            time.sleep(_BROKER_AWAY_S)
        node.start()
        self._cluster.wait_until_whole()
        self._elect_leaders()

    def restart_a_broker(self, flow):
        node = self._rng.choice(self._cluster.nodes)
        with _meanwhile(flow):
            node.stop()
            node.start()
        self._cluster.wait_until_whole()
        self._elect_leaders()

    def freeze_a_broker_over_a_backlog(self, flow):
        """The workers wake to find two thirds of it."""
        with ExitStack() as frozen_broker:
            with ExitStack() as frozen_workers:
                for worker in self.workers:
                    worker.process.send_signal(signal.SIGSTOP)
                    frozen_workers.callback(worker.process.send_signal, signal.SIGCONT)
                flow()
                frozen_broker.enter_context(self._rng.choice(self._cluster.nodes).frozen())
            time.sleep(_BROKER_AWAY_S)
        self._cluster.wait_until_whole()
        self._elect_leaders()

    def slow_a_broker(self, flow):
        node = self._rng.choice(self._cluster.nodes)
        with _meanwhile(flow):
            for _ in range(5):
                with node.frozen():
                    time.sleep(2.5)
                time.sleep(0.2)
        self._cluster.wait_until_whole()

    def move_every_leader(self, flow):
        with _meanwhile(flow):
            with self._cluster.admin() as admin:
                admin.alter_partition_reassignments(
                    {
                        TopicPartition(topic["name"], part["partition_index"]): [*replicas[1:], replicas[0]]
                        for topic in admin.describe_topics()
                        for part in topic["partitions"]
                        if (replicas := part["replica_nodes"])
                    }
                )
            self._elect_leaders()

    def _elect_leaders(self):
        """Each partition's first replica, so that every broker leads some again."""

        def are_elected():
            with suppress(KafkaError), self._cluster.admin() as admin:
                admin.elect_leaders(ElectionType.PREFERRED, raise_errors=False)
                partitions = [part for topic in admin.describe_topics() for part in topic["partitions"]]
                return all(part["leader_id"] == part["replica_nodes"][0] for part in partitions)

        eventually(are_elected, "the leaders to move", 240)

    def restart_mosquitto(self, flow):
        with _meanwhile(flow):
            self._mosquitto.stop()
            time.sleep(2)
            self._mosquitto.start()


@contextmanager
def _meanwhile(flow):
    with ThreadPoolExecutor(1) as thread:
        flowing = thread.submit(flow)
        yield
        flowing.result()


# The short run takes the first few.
FAULTS = (
    Site.kill_all_workers_before_their_commit,
    Site.crash_the_database,
    Site.cut_database_connections,
    Site.kill_a_broker,
    Site.move_every_leader,
    Site.restart_mosquitto,
    Site.add_a_worker,
    Site.remove_a_worker,
    Site.freeze_a_broker_over_a_backlog,
    Site.slow_a_broker,
    Site.restart_a_broker,
    Site.kill_the_server,
    Site.kill_a_worker,
    Site.restart_the_database,
    Site.freeze_a_worker_past_its_session,
)
