"""Modbus and OPC UA: addresses in, readings out; commands in, confirmations out."""
