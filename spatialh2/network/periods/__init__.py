"""The network over several periods, in which what is built stays."""
