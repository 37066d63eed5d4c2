"""One run on one instance: by search, by an exact model, or by both."""
