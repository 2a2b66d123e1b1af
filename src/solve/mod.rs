//! Matching and unification modulo axioms. Knows nothing of conditions.
