"""This package works out how much may be paid out to a party, and pays it."""
