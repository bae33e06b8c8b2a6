"""What the methods for constants and memoryless strategies share with `region`."""
