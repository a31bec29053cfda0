"""This package imports files of facts. `run.import_sources` is its entry point."""
