"""The rule for boxes of memoryless strategies. Start with cover.py."""
