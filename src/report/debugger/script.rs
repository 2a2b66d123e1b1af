//! The debugger's views as plain lines, for scripts.

use super::lists::Listing;
use super::{Panes, RowText, Size, Window, refusal, tables};
use crate::debug::{Counts, Fold, Profile, Row, Snapshot, View};
use crate::report::pen::mark_sign;
use crate::report::{Pen, Role, Text, faint};
use crate::theory::squeezed;

/// How many rows of the outline, and lines of a term, a script sees at once.
const HEIGHT: usize = 60;

/// The window that holds one view.
pub fn window(view: View, width: usize) -> Window {
    let (mut window, size) = (Window::default(), Some(Size { width, height: HEIGHT }));
    match view {
        View::Proof => window.outline = size,
        View::Inference => window.inference = size,
        View::Layers => window.layers = size,
        View::Term => window.term = size,
        View::Bindings => window.bindings = size,
        View::Why => window.why = size,
        View::States => window.states = size,
        View::Loop => window.looping = size,
        View::Profile => window.profile = true,
        View::Diff => window.diff = size,
        View::Watches => window.watches = size,
        View::Choices => window.choices = size,
        View::Paths => window.paths = size,
        View::Source | View::Breakpoints | View::Commands | View::Lasso => {}
    }
    window
}

pub fn lines(view: View, snapshot: &Snapshot, width: usize) -> Vec<Text> {
    let panes = Panes::of(snapshot, &window(view, width));
    match view {
        View::Proof => outline(&snapshot.outline.iter().zip(&panes.outline).collect::<Vec<_>>(), width),
        View::Inference => panes.inference,
        View::Layers => panes.layers,
        View::Term => panes.term.iter().flat_map(underlined).collect(),
        View::Bindings => panes.bindings,
        View::Why => panes.why,
        View::Loop => panes.looping,
        View::Diff => panes.diff,
        View::Watches | View::Choices | View::Paths => {
            let Listing { title, head, entries, .. } =
                panes.watches.or(panes.choices).or(panes.paths).unwrap_or_default();
            let title = Some(title).filter(|_| view == View::Choices);
            title.into_iter().chain(head).chain(entries.into_iter().map(|entry| entry.text)).collect()
        }
        View::Lasso => {
            let listing = snapshot.lasso.as_ref().map(|it| {
                super::lasso::listing(it, &Pen::for_debugger(&it.theory, false).sized(width), None)
            });
            let Listing { title, head, entries, .. } = listing.unwrap_or_default();
            [title].into_iter().chain(head).chain(entries.into_iter().map(|entry| entry.text)).collect()
        }
        View::States => panes.states.iter().flat_map(states).collect(),
        View::Profile => snapshot.profile.iter().flat_map(profile).collect(),
        View::Source => {
            let place = snapshot.statement.iter().map(|span| faint(span.place()));
            place
                .chain(snapshot.statement.iter().flat_map(|span| span.text().lines().map(Text::plain)))
                .collect()
        }
        View::Commands => {
            let commands = (1..).zip(&snapshot.spec.commands);
            commands
                .map(|(number, span)| {
                    faint(format!("{number:>3}  ")).say(squeezed(span.text())).clipped(width, "…")
                })
                .collect()
        }
        View::Breakpoints => (snapshot.breakpoints.iter())
            .map(|point| {
                let state = match &point.problem {
                    Some(problem) => refusal(problem),
                    None => format!(
                        "{}, stops: {}",
                        if point.breakpoint.enabled { "on" } else { "off" },
                        point.stops
                    ),
                };
                faint(format!("{:>3}  ", point.number))
                    .with(Role::Rule, point.breakpoint.to_string())
                    .then(faint(format!("  ({state})")))
            })
            .collect(),
    }
}

fn outline(rows: &[(&Row, &RowText)], width: usize) -> Vec<Text> {
    let line = |(row, words): &(&Row, &RowText)| {
        let fold = match row.fold {
            Fold::Leaf => "  ",
            Fold::Collapsed => "▸ ",
            Fold::Expanded => "▾ ",
        };
        let cursor = Text::new(Role::Accent, if row.selected { ">" } else { " " });
        cursor
            .then(faint(fold).indented(2 * words.indent))
            .then(mark_sign(row.judgement.mark))
            .say(" ")
            .then(words.text.clone())
    };
    let widest = |width: &dyn Fn(&(&Row, &RowText)) -> usize| rows.iter().map(width).max().unwrap_or(0);
    let column =
        (widest(&|row| line(row).width()) + 2).min(width.saturating_sub(widest(&|row| row.1.note.width())));
    let noted = |row: &(&Row, &RowText)| line(row).say("  ").padded(column).then(row.1.note.clone());
    rows.iter().map(noted).collect()
}

/// A line of a term, and below it marks for the redex (`^`), what changed (`~`) and the selection (`=`).
fn underlined(line: &Text) -> Vec<Text> {
    let marks = line.underline(|role| match role {
        Role::Redex => Some('^'),
        Role::Changed => Some('~'),
        Role::Selected => Some('='),
        _ => None,
    });
    [line.clone()].into_iter().chain((!marks.is_empty()).then_some(marks)).collect()
}

fn states(graph: &tables::States) -> Vec<Text> {
    let mut lines = Vec::new();
    for (state, term) in &graph.states {
        let tags = [(state.solution, "  solution"), (state.terminal, "  final")];
        let tags: String = tags.into_iter().filter_map(|(set, tag)| set.then_some(tag)).collect();
        lines.push(faint(format!("state {}: ", state.number)).then(term.clone()).with(Role::Success, tags));
        let edges = graph.edges.iter().filter(|(edge, _)| edge.from == state.number);
        lines.extend(
            edges.map(|(edge, rule)| Text::new(Role::Rule, rule).say(format!(" ⇒ {}", edge.to)).indented(2)),
        );
    }
    lines.extend((graph.omitted > 0).then(|| faint(format!("and {} more states", graph.omitted))));
    lines.extend(graph.omits_solutions.then(|| faint(&graph.summary)));
    let path = |path: &Vec<usize>| {
        faint("path: ").then(Text::join(path.iter().map(|it| Text::plain(it.to_string())), " ⇒ "))
    };
    lines.into_iter().chain(graph.solutions.iter().map(path)).collect()
}

fn profile(profile: &Profile) -> Vec<Text> {
    let line = |counts: [String; 3], name: Text| {
        Text::plain(format!("{:>11} {:>11} {:>11}  ", counts[0], counts[1], counts[2])).then(name)
    };
    let figures = |it: &Counts| [it.tries, it.successes, it.failures].map(|count| count.to_string());
    let mut lines = vec![
        line(["tries", "successes", "failures"].map(String::from), Text::default()).in_role(Role::Heading),
    ];
    for row in tables::profile(profile) {
        lines.push(line(
            figures(&row.counts),
            row.title.then(faint(if row.library { "  (library)" } else { "" })),
        ));
        lines.extend(
            row.fragments.iter().map(|(text, counts)| line(figures(counts), faint(text).indented(2))),
        );
    }
    lines
}
