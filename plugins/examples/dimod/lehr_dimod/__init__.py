"""A Lehr backend that serves any dimod sampler. It is a command, and has no API."""
