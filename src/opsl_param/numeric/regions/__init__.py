"""The search over constants and memoryless strategies, in floating point. Start with refinement.py."""
