"""A file for each method. `plan.py` says which takes what."""
