"""Running a recording through the engine. No device is touched."""
