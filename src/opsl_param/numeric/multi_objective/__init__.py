"""Several terms at once, for one controller: column generation."""
