"""Everything that people write: station files, profiles, tables and units."""
