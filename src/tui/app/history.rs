//! The lines typed on the command line, kept between runs.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::syntax::store::{Existing, take_turn, write_atomically};
use crate::syntax::{Diagnostic, Parsed};
use crate::tui::settings::{Document, VERSION};

const MOST_LINES: usize = 500;

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct HistoryFile {
    version: i64,
    lines: Vec<String>,
}

#[derive(Default)]
pub struct History {
    /// The latest last.
    pub lines: Vec<String>,
    path: Option<PathBuf>,
}

fn read(path: &Path) -> Result<Vec<String>, Diagnostic> {
    let file = Document::read(path)?.map(|document| document.parse::<HistoryFile>()).transpose()?;
    Ok(file.unwrap_or_default().lines)
}

impl History {
    pub fn load(directory: &Path) -> Parsed<Self> {
        let path = directory.join("history.toml");
        let lines = read(&path)
            .map_err(|error| format!("The history is not kept: {}: {}", path.display(), error.message))?;
        Ok(Self { lines, path: Some(path) })
    }

    /// Adds the line to the file as it is now, so that two debuggers keep each other's lines.
    pub fn add(&mut self, line: &str) {
        let append = |lines: &mut Vec<String>| {
            lines.retain(|earlier| earlier != line);
            lines.push(line.to_owned());
            lines.drain(..lines.len().saturating_sub(MOST_LINES));
        };
        append(&mut self.lines);
        if let Some(path) = &self.path
            && let Ok(_turn) = take_turn(path)
            && let Ok(mut lines) = read(path)
        {
            append(&mut lines);
            let text = toml::to_string_pretty(&HistoryFile { version: VERSION, lines }).unwrap_or_default();
            // Where nothing can be written, the history lasts for this run.
            let _ = write_atomically(path, text.as_bytes(), Existing::Replace);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_1_history_is_read_and_extended() {
        let directory = tempfile::tempdir().unwrap();
        let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/history-v1.toml");
        std::fs::copy(fixture, directory.path().join("history.toml")).unwrap();
        History::load(directory.path()).unwrap().add("reduce half(3)");
        assert_eq!(History::load(directory.path()).unwrap().lines, ["break even on fail", "reduce half(3)"]);
    }

    #[test]
    fn a_later_version_is_refused() {
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("history.toml"), "version = 2").unwrap();
        assert!(
            History::load(directory.path()).err().unwrap().message.ends_with("version 2 is not supported")
        );
    }
}
