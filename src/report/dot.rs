//! What all Graphviz output shares.

use crate::syntax::file::printable;

/// A quoted DOT string that shows exactly this text. A line end becomes a line break.
pub fn quote(text: &str) -> String {
    /// Graphviz refuses a longer string, and takes several joined by `+`.
    const PIECE: usize = 2000;
    let mut quoted = String::from('"');
    for (index, character) in printable(text).chars().enumerate() {
        if index > 0 && index % PIECE == 0 {
            quoted.push_str("\" + \"");
        }
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted.push_str("\\n"),
            '&' => quoted.push_str("&amp;"),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
