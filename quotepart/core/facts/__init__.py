"""This package handles changes to facts: approval, saving, deletion and what follows them."""
