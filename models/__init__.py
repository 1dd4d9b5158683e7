"""Physics and protection logic. No IO and no clock; physics is in SI."""
