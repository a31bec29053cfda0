"""This package holds the admin site, the middleware and the health check."""
