//! `reduct debug --script`.
