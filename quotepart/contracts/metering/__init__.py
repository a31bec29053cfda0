"""This app imports, stores, completes and displays the load curves of delivery points."""
