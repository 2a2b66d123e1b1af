//! The screen. Knows nothing of the machine's insides.
