"""The incremental evaluation."""
