"""This app bills Quebec's unbundled gas tariffs. It is the model to copy for a new tariff."""
