"""This package queues, runs and schedules background jobs, which are rows of the database."""
