"""From notebooks to things people keep: the site, run folders, sweeps and workshops."""
