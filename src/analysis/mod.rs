//! Critical pairs, orderings, checks, completion, narrowing and transforms. Knows nothing of terminals.
