"""The network built up over several periods."""
