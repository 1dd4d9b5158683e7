"""Simulated cryogens and the air that they displace."""
