//! The lists that a user picks from: the possible steps, the paths that were tried, and the values of the watches.

use super::refusal;
use crate::debug::{
    Changes, Command, Comparison, Moment, Motion, Observed, Offer, PathTree, RowId, Side, WatchTable,
};
use crate::report::{Pen, Role, Text, faint};
use crate::term::counted;
use crate::theory::{Choice, StatementId};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listing {
    pub title: Text,
    /// Above the entries.
    pub head: Vec<Text>,
    pub entries: Vec<Entry>,
    /// The one at the cursor of the run.
    pub current: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    pub text: Text,
    pub details: Vec<Text>,
    pub statement: Option<StatementId>,
    /// What picking it does.
    pub command: Option<Command>,
}

fn name(statement: Option<StatementId>, pen: &Pen) -> Text {
    statement.map_or_else(|| faint("built-in"), |id| pen.name(id))
}

fn step(
    Choice { from, to, redex, reduct, .. }: &Choice,
    is_rule: bool,
    changes: &Changes,
    pen: &Pen,
) -> Text {
    if is_rule { pen.step(from, "⇒", to, changes) } else { pen.pair(redex, "→", reduct) }
}

fn details(choice: &Choice, changes: &Changes, pen: &Pen) -> Vec<Text> {
    let binding =
        |(var, value)| Text::new(Role::Variable, pen.printer().var(var)).say(" ↦ ").then(pen.term(value));
    let outcome = match choice.is_by_rule(&pen.theory) {
        true => pen.change_lines(changes),
        false => vec![faint("gives ").then(pen.sized(2 * pen.width).term(&choice.to))],
    };
    outcome.into_iter().chain(choice.bindings.iter().map(binding)).collect()
}

pub fn choices(Offer { term, by_rules, choices, is_cut, .. }: &Offer, pen: &Pen) -> Listing {
    let lead = |(choice, _): &(Choice, _)| {
        name(choice.statement, pen).then(faint(format!(" at {}", choice.position)))
    };
    let column = choices.iter().map(|it| lead(it).width()).max().unwrap_or(0).min(pen.width / 3);
    let entry = |(it, number): (&(Choice, Changes), usize)| {
        let lead =
            faint(format!("{number:>2}  ")).then(pen.sized(column).clip(lead(it)).padded(column)).say("  ");
        let text = step(&it.0, *by_rules, &it.1, &pen.sized(pen.width.saturating_sub(lead.width() + 2)));
        Entry {
            text: lead.then(text),
            details: details(&it.0, &it.1, pen),
            statement: it.0.statement,
            command: Some(Command::Take(number)),
        }
    };
    let kind = if *by_rules { "rules" } else { "equations" };
    let title = format!(
        "{}{} by the {kind}",
        if *is_cut { "The first " } else { "" },
        counted(choices.len(), "step")
    );
    Listing {
        title: Text::new(Role::Heading, title),
        head: vec![faint("from ").then(pen.sized(pen.width.saturating_sub(7)).term(term))],
        entries: choices.iter().zip(1..).map(entry).collect(),
        current: None,
    }
}

/// A path goes straight down, and only a fork is indented.
pub fn paths(PathTree { start, steps, current, .. }: &PathTree, pen: &Pen) -> Listing {
    let mut children: Vec<Vec<usize>> = vec![Vec::new(); steps.len() + 1];
    steps.iter().zip(1..).for_each(|(step, number)| children[step.parent].push(number));
    let mut listing = Listing { title: Text::new(Role::Heading, "Paths tried"), ..Listing::default() };
    let mut pending = vec![(0, String::new(), "")];
    while let Some((number, indent, branch)) = pending.pop() {
        let lead =
            faint(format!("{number:>2} ")).with(Role::Accent, if number == *current { "▶ " } else { "  " });
        let (lead, command) =
            (lead.with(Role::Border, [&indent, branch].concat()), Some(Command::Path(number)));
        listing.current = listing.current.or((number == *current).then_some(listing.entries.len()));
        listing.entries.push(match number.checked_sub(1).map(|index| &steps[index]) {
            None => Entry {
                text: lead.then(pen.sized(pen.width.saturating_sub(7)).term(start)),
                command,
                ..Entry::default()
            },
            Some(it) => {
                let lead = lead.then(name(it.choice.statement, pen)).say("  ");
                let room = pen.sized(pen.width.saturating_sub(lead.width() + 2));
                let text = lead.then(step(&it.choice, it.choice.is_by_rule(&pen.theory), &it.changes, &room));
                Entry { text, details: Vec::new(), statement: it.choice.statement, command }
            }
        });
        let indent = indent
            + match branch {
                "├ " => "│ ",
                "" => "",
                _ => "  ",
            };
        for (index, &child) in children[number].iter().rev().enumerate() {
            let branch = if index > 0 {
                "├ "
            } else if children[number].len() > 1 {
                "└ "
            } else {
                ""
            };
            pending.push((child, indent.clone(), branch));
        }
    }
    listing
}

/// A pattern without variables is only counted.
pub fn observed(matches: &Observed, pen: &Pen) -> Text {
    match matches.first().map(Vec::len) {
        None => faint("none"),
        Some(0) => Text::plain(matches.len().to_string()),
        Some(_) => {
            let values = |one: &Vec<_>| Text::join(one.iter().map(|value| pen.term(value)), " ");
            pen.clip(Text::join(matches.iter().take(pen.width).map(values), ", "))
        }
    }
}

pub fn watches(table: &WatchTable, pen: &Pen) -> Listing {
    let cell =
        pen.sized((pen.width.saturating_sub(24) / table.watches.len().max(1)).saturating_sub(2).max(10));
    let titles = table.watches.iter().zip(1..).map(|((watch, _), number)| {
        let lead = faint(format!("{number} ")).with(Role::Failure, if watch.breaks { "● " } else { "" });
        cell.clip(lead.with(Role::Heading, &watch.text))
    });
    let mut rows: Vec<Vec<Text>> =
        vec![[Text::default(), Text::default()].into_iter().chain(titles).collect()];
    for row in &table.rows {
        let number = faint(row.state.map_or_else(|| format!("@{}", row.event), |it| it.to_string()));
        let rule = row.rule.map(|id| pen.sized(18).clip(pen.name(id))).unwrap_or_default();
        let value = |(value, old): &(Observed, Option<Observed>)| {
            observed(value, &cell).in_role(if old.is_some() { Role::Changed } else { Role::Faint })
        };
        rows.push([number, rule].into_iter().chain(row.values.iter().map(value)).collect());
    }
    let mut lines = Text::columns(rows).into_iter();
    let problems = table.watches.iter().zip(1..).filter_map(|((_, problem), number)| {
        Some(Text::new(Role::Warning, format!("watch {number}: {}", refusal(problem.as_ref()?))))
    });
    let head = problems.chain(lines.next()).collect();
    let entries = lines.zip(&table.rows).map(|(text, row)| {
        let command = match row.state.filter(|_| table.is_search) {
            Some(state) => Command::State(state),
            None if row.event == 0 => Command::Goto(Moment::Event(0)),
            None => Command::Cursor(Motion::To(RowId::node(row.event))),
        };
        Entry { text, details: Vec::new(), statement: row.rule, command: Some(command) }
    });
    let earlier =
        (table.omitted > 0).then(|| faint(format!(" after {}", counted(table.omitted, "earlier change"))));
    Listing {
        title: Text::new(Role::Heading, "Watches").then(earlier.unwrap_or_default()),
        head,
        entries: entries.collect(),
        current: table.selected,
    }
}

pub fn side(side: Side) -> String {
    match side {
        Side::State(number) => format!("state {number}"),
        Side::Event(0) => "the start".into(),
        Side::Event(clock) => format!("event {clock}"),
    }
}

pub fn diff(Comparison { sides, changes, .. }: &Comparison, pen: &Pen) -> Vec<Text> {
    let head = sides.map(|[old, new]| {
        faint(format!("From {} to {}: {}", side(old), side(new), counted(changes.len(), "difference")))
    });
    pen.wrap(head.into_iter().chain(pen.change_lines(changes)))
}
