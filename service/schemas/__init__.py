"""JSON Schemas of the files that people write, derived from what their readers declare."""
