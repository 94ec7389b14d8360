"""The error that a page shows as a message."""

UNEXPECTED = "Something went wrong. Try other settings, or another file."


class PageError(Exception):
    """Stops the page with this message, as plain text. Name the cause and the remedy."""
