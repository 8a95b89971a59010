"""Proofs of optimality: a checker that stands alone, and a prover that nobody need trust."""
