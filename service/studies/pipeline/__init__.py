"""Studies of fuel lines."""
