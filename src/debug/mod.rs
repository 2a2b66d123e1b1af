//! The debugger: commands in, events out. Knows nothing of terminals.
