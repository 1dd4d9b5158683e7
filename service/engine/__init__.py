"""The station's logic as one deterministic function call, Engine.step."""
