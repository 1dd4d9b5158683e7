"""Sending the journal to InfluxDB and MQTT."""
