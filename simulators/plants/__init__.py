"""Simulated physics. A plant knows no protocol and steps by an elapsed time."""
