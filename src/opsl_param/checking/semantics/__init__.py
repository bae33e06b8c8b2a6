"""What formulas mean. Start with evaluator.py."""
