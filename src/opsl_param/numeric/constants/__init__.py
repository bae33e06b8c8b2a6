"""Proposals for open constants: invariants on boxes, and good points."""
