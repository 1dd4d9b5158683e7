"""The demo: a station on a simulated plant, which a visitor can break."""
