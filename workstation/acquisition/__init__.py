"""Live sensors: a `Source` of bytes, a `Sensor` that reads it, and a `Recorder` that keeps it."""
