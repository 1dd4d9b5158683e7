"""Simulated fuel lines."""
