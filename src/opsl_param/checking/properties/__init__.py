"""Evaluating the properties of PRISM and JANI, by translating each operator into one of our questions."""
