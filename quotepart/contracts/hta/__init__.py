"""This app bills contracts for access to the medium-voltage (HTA) electricity network."""
