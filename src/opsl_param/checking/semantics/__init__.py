"""What formulas mean. Start with checker.py."""
