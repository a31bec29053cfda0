"""This package keeps the pending charges in step with the facts that they are computed from."""
