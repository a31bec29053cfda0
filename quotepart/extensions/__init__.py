"""This app bills the droit de suite: a newcomer repays those who paid for a network extension."""
