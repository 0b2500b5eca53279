"""The labs as forms in a browser, made from their own parameters and cells."""
