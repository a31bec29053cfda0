"""This package follows a running contract's deadlines and the measures for non-payment."""
