"""Errors whose message is written for the user."""


class WhaledeskError(Exception):
    """A request that cannot be served. The message gives the cause and the cure."""
