"""Apache Kafka itself, run on loopback from the jars that Maven fetches."""
