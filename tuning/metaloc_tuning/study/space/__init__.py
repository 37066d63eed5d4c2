"""What a study may vary: axes, their conditions, and designs of whole searches."""
