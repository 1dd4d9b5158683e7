"""Plants, instruments, and the servers that put them on the wire."""
