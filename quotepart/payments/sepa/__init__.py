"""This package proposes SEPA orders, makes their files and records what the bank did."""
