"""What the core and a problem's plugin agree on: the problem, its exact model, a result and a page."""
