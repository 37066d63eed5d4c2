"""What plans are worth: exactly, change by change, and at most."""
