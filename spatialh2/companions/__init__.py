"""The models that answer the questions around the network. They share its settings, finance and reports."""
