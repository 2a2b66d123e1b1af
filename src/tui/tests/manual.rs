//! The tables of `docs/keys.md` are those of the help.

use crate::tui::settings::Keymap;
use crate::tui::views::{Entry, reference};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/keys.md");
/// The tables run from this heading to the end of the page.
const HEADING: &str = "## All keys and commands\n";

fn tables() -> String {
    let code = |text: &str| format!("`{}`", text.replace('|', "\\|"));
    let entries = reference(&Keymap::default());
    let table = |group: &[Entry]| {
        let rows = group.iter().map(|entry| {
            let keys: Vec<String> = entry.keys.iter().map(|key| code(key)).collect();
            format!("| {} | {} | {} |\n", keys.join(" "), code(&entry.command.synopsis), entry.command.help)
        });
        format!(
            "\n### {}\n\n| keys | command | |\n|---|---|---|\n{}",
            group[0].command.group,
            rows.collect::<String>()
        )
    };
    entries.chunk_by(|a, b| a.command.group == b.command.group).map(table).collect()
}

#[test]
fn the_page_of_keys_lists_the_action_table() {
    let page = std::fs::read_to_string(PAGE).unwrap();
    let (head, listed) = page.split_once(HEADING).unwrap();
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        std::fs::write(PAGE, [head, HEADING, &tables()].concat()).unwrap();
    } else {
        assert!(listed == tables(), "docs/keys.md is out of date: run this test with INSTA_UPDATE=always");
    }
}
