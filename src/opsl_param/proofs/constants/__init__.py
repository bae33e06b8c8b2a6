"""The rules for boxes of open constants."""
