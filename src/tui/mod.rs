//! The screen. Knows nothing of the machine's insides.
//!
//! `terminal` owns the terminal and the loop. `app` turns keys into effects and lays out the panes, and needs no
//! terminal. `views` are the panes, made of `widgets`. Whatever takes time runs in a debugger session or a `job`.

mod action;
mod app;
mod job;
mod settings;
mod terminal;
#[cfg(test)]
mod tests;
mod views;
mod watch;
mod widgets;

pub use settings::{Colours, Directories, Settings};
pub use terminal::run;
