//! The help, drawn from the action table and the keys in force.

use super::{Context, Hints, PAGES, Slot, View};
use crate::report::{Role, Text};
use crate::tui::action::{self, Description};
use crate::tui::settings::Keymap;
use crate::tui::widgets::{Canvas, Input, Pager, faint, heading};

const MARKS: [(Role, &str, &str); 9] = [
    (Role::Accent, "▶", "the latest event, or its statement"),
    (Role::Success, "✓", "proved"),
    (Role::Failure, "✗", "a failed attempt, which is no part of the proof"),
    (Role::Warning, "!", "stuck: a defined operator that no equation reduces"),
    (Role::Accent, "○", "begun, and not closed yet"),
    (Role::Faint, "·", "not begun, or a state whose steps are all listed"),
    (Role::Faint, "∅", "a state with no further step"),
    (Role::Failure, "↺", "where a loop comes round"),
    (Role::Failure, "●", "a breakpoint"),
];

/// A command and its keys. A key that gives it arguments has a row of its own, with those arguments.
pub struct Entry {
    pub keys: Vec<String>,
    pub command: Description,
}

/// Every command with its keys, in the order of the help.
pub fn reference(keymap: &Keymap) -> Vec<Entry> {
    let mut entries = Vec::new();
    for command in action::descriptions() {
        let prompted = format!("prompt {}", command.name);
        let keys = keymap.keys(command.name).map(|key| key.to_string());
        let keys = keys.chain(keymap.keys(&prompted).map(|key| format!("{key}…"))).collect();
        let mut lines: Vec<&str> = keymap.bindings().map(|binding| binding.1).collect();
        lines.retain(|line| matches!(action::split(line), (name, rest) if name == command.name && name != "prompt" && !rest.is_empty()));
        lines.dedup();
        let (group, name) = (command.group, command.name);
        entries.push(Entry { keys, command });
        entries.extend(lines.into_iter().map(|line| Entry {
            keys: keymap.keys(line).map(|key| key.to_string()).collect(),
            command: Description { group, name, synopsis: line.to_owned(), help: "" },
        }));
    }
    entries
}

#[derive(Default)]
pub struct Help(Pager);

fn first_steps(canvas: &Canvas, width: usize) -> Vec<Text> {
    let sentences: [&[(&str, &str)]; 4] = [
        &[
            ("step", " steps, "),
            ("continue", " runs on, "),
            ("back", " steps back, "),
            ("prompt reduce", " takes a new term."),
        ],
        &[("why", " says why a term is stuck, and "), ("cause", " goes to the cause.")],
        &[
            ("move-up", ""),
            ("move-down", ""),
            ("move-left", ""),
            ("move-right", " walk the proof, and the other panes follow."),
        ],
        &[
            ("next-pane", " changes pane, "),
            ("next-tab", " or a digit changes tab, "),
            ("leave", " comes back."),
        ],
    ];
    let sentence = |parts: &[(&str, &str)]| {
        parts.iter().fold(Text::plain(" "), |text, (line, words)| text.then(canvas.key(line)).say(words))
    };
    [heading("First steps")]
        .into_iter()
        .chain(sentences.into_iter().flat_map(|parts| sentence(parts).wrapped(width, 2)))
        .collect()
}

/// The sections of the help, for a column of this width.
fn sections(canvas: &Canvas, width: usize, topic: Option<&str>) -> Vec<Vec<Text>> {
    const KEYS: usize = 17;
    const COMMAND: usize = 20;
    let mut entries = reference(&canvas.settings.keymap);
    entries.retain(|entry| topic.is_none_or(|topic| topic == entry.command.name));
    let lines = |Entry { keys, command }: &Entry| {
        let keys = canvas.spelled(Text::new(Role::Accent, keys.join(" "))).indented(1).say(" ").padded(KEYS);
        let (name, usage) = action::split(&command.synopsis);
        let head = keys.say(name).with(Role::Faint, format!(" {usage}")).padded(KEYS + COMMAND - 1).say(" ");
        let mut help = faint(command.help).wrapped(width.saturating_sub(KEYS + COMMAND), 0).into_iter();
        let first = if head.width() > KEYS + COMMAND {
            head.wrapped(width, KEYS)
        } else {
            vec![head.then(help.next().unwrap_or_default())]
        };
        first
            .into_iter()
            .chain(help.filter(|line| !line.is_empty()).map(|line| line.indented(KEYS + COMMAND)))
    };
    let groups = entries.chunk_by(|a, b| a.command.group == b.command.group);
    let mut sections: Vec<Vec<Text>> = groups
        .map(|group| {
            [heading(group[0].command.group)].into_iter().chain(group.iter().flat_map(lines)).collect()
        })
        .collect();
    if topic.is_none() {
        let marks = MARKS.iter().map(|(role, mark, meaning)| {
            Text::new(*role, mark).indented(1).with(Role::Faint, format!("  {meaning}"))
        });
        sections.insert(0, first_steps(canvas, width));
        sections.insert(4.min(sections.len()), [heading("Marks")].into_iter().chain(marks).collect());
    }
    if topic.is_none_or(|topic| topic == "view") {
        let names: Vec<&str> = PAGES.iter().map(|page| page.name).collect();
        sections
            .push([vec![heading("Views")], faint(names.join(", ")).indented(1).wrapped(width, 0)].concat());
    }
    sections
}

impl View for Help {
    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        let title = heading("Help")
            .with(Role::Faint, " · press a key, or type ")
            .then(canvas.key("prompt"))
            .with(Role::Faint, " and a command");
        let area = slot.open(canvas, title);
        let count = (slot.size().width / 76).clamp(1, 2);
        let width = slot.size().width / count - 2 * (count - 1);
        let sections = sections(canvas, width, cx.topic);
        let share = sections.iter().map(|section| section.len() + 1).sum::<usize>() / count;
        let mut columns = vec![Vec::new(); count];
        for section in sections {
            let column = usize::from(
                count > 1
                    && !columns[0].is_empty()
                    && (columns[0].len() + section.len() / 2 > share || !columns[1].is_empty()),
            );
            columns[column].extend(section.into_iter().chain([Text::default()]));
        }
        let cell = |column: usize, row: usize| {
            columns
                .get(column)
                .and_then(|lines: &Vec<Text>| lines.get(row))
                .map(|line| canvas.clipped(line.clone(), width))
        };
        let line = |row| match (cell(0, row).unwrap_or_default(), cell(1, row)) {
            (left, Some(right)) => left.padded(width + 3).then(right),
            (left, None) => left,
        };
        let lines: Vec<Text> = (0..columns.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect();
        self.0.draw(canvas, area, &lines);
        canvas.footnote(area, faint("a key with … opens the command line"));
    }

    fn input(&mut self, input: Input, _: &mut Context) -> Option<Input> {
        self.0.input(if input == Input::Fold { Input::PageDown } else { input })
    }

    fn hints(&self, _: &Context) -> Hints {
        vec![("leave", "close"), ("move-down", "scroll"), ("fold", "next page")]
    }
}
