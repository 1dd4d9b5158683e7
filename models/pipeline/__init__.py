"""The physics and live models of fuel lines."""
