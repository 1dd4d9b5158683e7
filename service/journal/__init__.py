"""The SQLite journal of values, events and state, and its readers."""
