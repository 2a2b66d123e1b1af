//! What views are made of. These know how to draw and to move, and nothing of rewriting.

mod canvas;
pub mod graph;
mod input;
mod list;
mod pager;
mod tree;

pub use canvas::{Canvas, Link};
pub use input::Input;
pub use list::{List, Row};
pub use pager::Pager;
pub use tree::Tree;

pub use crate::report::faint;
use crate::report::{Role, Text};

pub fn heading(text: impl AsRef<str>) -> Text {
    Text::new(Role::Heading, text)
}

/// A number with its digits in groups of three.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// As in `1 pair` and `1,000 pairs`.
pub fn counted(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}
