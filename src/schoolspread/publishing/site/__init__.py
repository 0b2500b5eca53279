"""Building the book's site."""
