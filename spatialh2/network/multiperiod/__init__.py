"""The network over several periods, in which capacity that is built is sunk."""
