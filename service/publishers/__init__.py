"""Readers of the journal that carry it to MQTT and InfluxDB."""
