"""This app bills what no tariff computes: fees, works and goodwill credits."""
