"""Strategies that leak least, found on the histories of a secret."""
