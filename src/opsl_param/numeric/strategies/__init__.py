"""From what a solver found to strategies that agents can follow."""
