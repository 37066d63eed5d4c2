"""A plan as tables, text and files, and a schedule read back as a plan."""
