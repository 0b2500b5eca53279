"""Making a workshop's folder."""
