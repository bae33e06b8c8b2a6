"""Markov chains: linear systems in floating point and in rational numbers."""
