"""Sequences, equivalence, Hadamard matrices and constructions: exact, with no I/O."""
