//! Proof trees, recording and replay, and the independent checker. Knows nothing of how they are drawn.
