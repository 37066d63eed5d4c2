"""Outside programs as searches."""
