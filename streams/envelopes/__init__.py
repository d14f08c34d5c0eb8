"""What other systems wrap their data in: Kafka Connect, Debezium, CloudEvents and schema registries."""
