"""What Munday et al. (2020) published for England, and how our run compares."""
