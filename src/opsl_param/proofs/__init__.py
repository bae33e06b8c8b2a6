"""The checker of proofs. Methods propose, and this decides. Start with checker.py."""
