"""The test bench: scenarios, the rigs that they run on, and their results."""
