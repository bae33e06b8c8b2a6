"""The rule for boxes of parameters: open constants, and the probabilities of memoryless strategies."""
