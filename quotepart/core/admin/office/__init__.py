"""This package holds the pages that belong to no business app, such as users and jobs."""
