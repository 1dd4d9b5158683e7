"""Kinds of simulated plant. They know no protocol, and step by an elapsed time."""
