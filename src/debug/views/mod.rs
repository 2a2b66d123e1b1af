//! The panes, one a file. Each turns a run into lines or plain data, and derives only what it shows.

mod inference;
mod layers;
mod looping;
mod profile;
mod rows;
mod states;
mod term;
mod transition;

pub(super) use profile::Tally;
pub(super) use states::Graph;
