"""This package imports the Interop'Fibre files that networks and operators exchange."""
