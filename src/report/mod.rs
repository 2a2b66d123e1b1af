//! Results as text, JSON, DOT and LaTeX.
