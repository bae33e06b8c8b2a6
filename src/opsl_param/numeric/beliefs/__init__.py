"""Agents with recall who do not see the vertex: what they believe, and bounds from that."""
