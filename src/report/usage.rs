//! The uses of statements over many commands: as a table, as JSON and as LCOV.

use std::fmt::Write;
use std::sync::Arc;

use serde_json::{Value, json};

use super::{Role, Text, faint};
use crate::regression::{Idle, Use};
use crate::syntax::one_line;
use crate::term::counted;

const IDLE: [Idle; 3] = [Idle::Untried, Idle::Unmatched, Idle::Refused];

pub fn idle_words(idle: Idle) -> &'static str {
    match idle {
        Idle::Untried => "never tried",
        Idle::Unmatched => "never matched",
        Idle::Refused => "condition never held",
    }
}

pub fn json(it: &Use) -> Value {
    let unused = it.idle().map(|idle| ["never-tried", "never-matched", "never-held"][idle as usize]);
    json!({"at": it.span.place(), "label": it.label, "tried": it.tried, "matched": it.matched, "applied": it.applied, "unused": unused})
}

/// The table of those that applied, unless `only_unused`, and then the others by their reason.
pub fn lines(uses: &[Use], commands: usize, only_unused: bool, width: usize) -> Vec<Text> {
    let statement = |it: &Use| {
        Text::new(Role::Rule, it.span.place()).say("  ").with(Role::Term, one_line(&it.span, width))
    };
    let mut used: Vec<&Use> = uses.iter().filter(|it| it.idle().is_none()).collect();
    used.sort_by_key(|it| std::cmp::Reverse(it.applied));
    let digits = uses.iter().map(|it| it.tried.to_string().len()).fold(7, usize::max);
    let row = |cells: [String; 3]| cells.map(|cell| format!("{cell:>digits$}  ")).concat();
    let mut lines = Vec::new();
    if !only_unused && !used.is_empty() {
        lines.push(Text::new(Role::Heading, row(["tried", "matched", "applied"].map(String::from))));
        lines.extend(used.iter().map(|it| {
            Text::plain(row([it.tried, it.matched, it.applied].map(|it| it.to_string()))).then(statement(it))
        }));
        lines.push(Text::default());
    }
    for idle in IDLE.into_iter().filter(|&idle| uses.iter().any(|it| it.idle() == Some(idle))) {
        lines.push(Text::new(Role::Heading, idle_words(idle)));
        lines.extend(uses.iter().filter(|it| it.idle() == Some(idle)).map(|it| statement(it).indented(2)));
        lines.push(Text::default());
    }
    lines.push(faint(format!(
        "{} of {} applied, in {}",
        used.len(),
        counted(uses.len(), "statement"),
        counted(commands, "command")
    )));
    lines.into_iter().map(|line| line.clipped(width, "…")).collect()
}

/// A statement is a line, and a condition is a branch that holds or fails. A line has the least count of its statements.
pub fn lcov(uses: &[Use]) -> String {
    let mut text = String::new();
    for file in uses.chunk_by(|a, b| Arc::ptr_eq(&a.span.source, &b.span.source)) {
        let _ = writeln!(text, "TN:\nSF:{}", file[0].span.source.name.replace('\n', " "));
        let (mut branches, mut lines) = (Vec::new(), Vec::new());
        for (block, it) in file.iter().enumerate().filter(|(_, it)| it.is_conditional) {
            for (branch, count) in [it.applied, it.matched - it.applied].into_iter().enumerate() {
                let _ = writeln!(
                    text,
                    "BRDA:{},{block},{branch},{}",
                    it.span.line(),
                    if it.matched == 0 { "-".into() } else { count.to_string() }
                );
                branches.push(count);
            }
        }
        let hit = |counts: &[u64]| counts.iter().filter(|&&count| count > 0).count();
        let _ = writeln!(text, "BRF:{}\nBRH:{}", branches.len(), hit(&branches));
        for line in file.chunk_by(|a, b| a.span.line() == b.span.line()) {
            lines.extend(line.iter().map(|it| it.applied).min());
            let _ = writeln!(text, "DA:{},{}", line[0].span.line(), lines[lines.len() - 1]);
        }
        let _ = writeln!(text, "LF:{}\nLH:{}\nend_of_record", lines.len(), hit(&lines));
    }
    text
}
