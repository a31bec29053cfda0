"""This app bills operators for their access to a shared fibre-to-the-home (FTTH) network."""
