//! What all JSON output shares.

use std::borrow::Cow;

use serde::Serialize;

use crate::syntax::file::{is_unprintable, printable};

/// One value on one line, with its line end. What a terminal would act on is written as an escape.
pub fn json_line(value: &impl Serialize) -> String {
    let line = serde_json::to_string(value).expect("results have only strings as keys") + "\n";
    if matches!(printable(&line), Cow::Borrowed(_)) {
        return line;
    }
    let escape = |c: char| if is_unprintable(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
    line.chars().map(escape).collect()
}
