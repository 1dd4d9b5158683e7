"""Engineering studies: `pipeorgan calc`."""
