"""What the papers published, and how our results compare."""
