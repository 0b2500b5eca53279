"""The failure that is not a user's mistake."""


class PublishingError(RuntimeError):
    """A notebook or the site failed. The message names the notebook and cell, or the page."""
