"""Running a lab at many points."""
