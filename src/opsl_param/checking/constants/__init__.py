"""What the methods for open constants share with `region`."""
