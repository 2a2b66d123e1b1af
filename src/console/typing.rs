//! Help with typing a command: completion, and pasted lines.

use super::commands::Argument;
use super::{COMMANDS, CommandInfo};
use crate::debug::{Names, View};
use crate::term::Notation;

/// The byte at which the last word of `line` starts, and the words that could stand there, sorted.
pub fn complete(names: &Names, line: &str, themes: &[String]) -> (usize, Vec<String>) {
    fn all(words: &[String]) -> Vec<&str> {
        words.iter().map(String::as_str).collect()
    }
    let start = line.trim_end_matches(|c: char| !c.is_whitespace() && !"(,".contains(c)).len();
    let before: Vec<&str> = line[..start].split_whitespace().collect();
    let argument = match before.first() {
        None => Argument::Command,
        Some(name) => CommandInfo::find(name).map_or(Argument::None, |info| info.argument),
    };
    let mut words: Vec<&str> = match (argument, &before[..]) {
        (Argument::None, _) => Vec::new(),
        (Argument::Words(words), _) => words.to_vec(),
        (Argument::Breakpoint, [_]) => [all(&names.labels), all(&names.operators)].concat(),
        (Argument::Breakpoint, [.., "on"]) => vec!["try", "apply", "fail"],
        (Argument::Breakpoint, [_, _] | [_, _, "on", _]) => vec!["on", "matching", "hit", "if"],
        (Argument::Term | Argument::Breakpoint, _) => all(&names.operators),
        (Argument::Statement, _) => all(&names.labels),
        (Argument::Module, _) => all(&names.modules),
        (Argument::Hidden, _) => [all(&names.modules), vec!["equations", "library"]].concat(),
        (Argument::Theme, _) => all(themes),
        (Argument::View, _) => View::NAMES.iter().map(|(name, _)| *name).collect(),
        (Argument::Command, _) => COMMANDS.iter().map(|info| info.name).collect(),
    };
    words.retain(|word| word.starts_with(&line[start..]));
    words.sort_unstable();
    words.dedup();
    (start, words.into_iter().map(String::from).collect())
}

/// Lines of text in the spec's syntax without their comments, which would swallow the lines joined to them.
pub fn joined(notation: Option<Notation>, text: &str) -> String {
    let lines = text.replace('\r', "\n");
    match notation {
        _ if !lines.trim_end().contains('\n') => lines,
        Some(Notation::Mixfix) => crate::syntax::without_comments(&lines),
        Some(Notation::Parenthesised) => {
            let is_quoted = |line: &str, at: usize| line[..at].matches('|').count() % 2 == 1;
            let end = |line: &str| line.match_indices(';').map(|(at, _)| at).find(|&at| !is_quoted(line, at));
            lines.lines().map(|line| &line[..end(line).unwrap_or(line.len())]).collect::<Vec<_>>().join(" ")
        }
        _ => lines,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completion_follows_the_command() {
        let names =
            Names { labels: vec!["half-odd".into()], operators: vec!["half".into()], modules: vec![] };
        assert_eq!(complete(&names, "cont", &[]), (0, vec!["continue".into()]));
        assert_eq!(complete(&names, "b ha", &[]), (2, vec!["half".into(), "half-odd".into()]));
        assert_eq!(complete(&names, "break half on f", &[]), (14, vec!["fail".into()]));
        assert_eq!(complete(&names, "reduce f(h", &[]), (9, vec!["half".into()]));
    }
}
