"""Zero-sum games of two sides."""
