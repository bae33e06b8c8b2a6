"""MDPs: graph analysis, then policy iteration."""
