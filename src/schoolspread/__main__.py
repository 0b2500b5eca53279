"""`python -m schoolspread`, for when the command is not on the PATH."""

from schoolspread.cli import main

raise SystemExit(main())
