"""The version of the package, in a module that every layer may import."""

__version__ = "0.1.0"

TABLES_VERSION = 3
"""Raise it with any change to what the tables hold. The next run then makes them again, from the stored analyses."""
