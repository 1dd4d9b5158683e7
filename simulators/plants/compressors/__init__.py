"""Simulated gas and helium compressors."""
