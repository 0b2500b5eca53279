"""How far to trust the fit of a line list: made-up outbreaks, cautions, and what comes next."""
