"""Running one notebook with a user's parameters."""
