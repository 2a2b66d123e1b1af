//! Lines of text whose pieces have roles. A theme turns the roles into colours.

use std::fmt;

use unicode_width::UnicodeWidthChar;

use crate::debug::{Command, Motion, RowId};

/// What a piece of text is. No meaning rests on it alone: the words and marks say the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    #[default]
    Plain,
    Heading,
    /// Places, counts, elisions and goals not yet begun.
    Faint,
    Term,
    Variable,
    Sort,
    /// The name of a statement.
    Rule,
    Success,
    Failure,
    Warning,
    /// The subterm about to be rewritten.
    Redex,
    /// What the last step changed, or the argument that grows.
    Changed,
    /// Where a pattern and a subject first differ.
    Clash,
    /// The selected subterm.
    Selected,
    Keyword,
    Literal,
    Comment,
    /// Keys, and what has the focus.
    Accent,
    /// Lines that frame or guide.
    Border,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub role: Role,
    /// Free of control characters.
    pub text: String,
    /// What a click on it does.
    pub link: Option<Command>,
}

/// The signs of the debugger and its screen, and what stands for each in ASCII.
const ASCII: [(&str, &str); 24] = [
    ("─╌−–", "-"),
    ("━═≡", "="),
    ("│", "|"),
    ("┃┏┓┗┛┯┷█", "#"),
    ("┌┐└┘╭╮╰╯├┤┬┴┼✓", "+"),
    ("▸▶›▌»", ">"),
    ("◂«‹", "<"),
    ("▾▼↓", "v"),
    ("▲↑", "^"),
    ("✗", "x"),
    ("●◆", "*"),
    ("○◇", "o"),
    ("·", "."),
    ("↺", "@"),
    ("∅", "0"),
    ("⌜⌝", "'"),
    ("…", "..."),
    ("→", "->"),
    ("←", "<-"),
    ("↦", ":="),
    ("⇒", "=>"),
    ("≠", "/="),
    ("∧", "&"),
    ("⊤", "true"),
];

/// One line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text(pub Vec<Piece>);

/// How many cells of a terminal a character takes. The half-width voicing marks combine in Unicode, and terminals give
/// each a cell all the same.
pub fn cells(c: char) -> usize {
    if matches!(c, '\u{ff9e}' | '\u{ff9f}') { 1 } else { c.width().unwrap_or(0) }
}

fn width_of(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().map(cells).sum() }
}

pub fn faint(words: impl AsRef<str>) -> Text {
    Text::new(Role::Faint, words)
}

impl Text {
    pub fn new(role: Role, text: impl AsRef<str>) -> Self {
        Self::default().with(role, text)
    }

    pub fn plain(text: impl AsRef<str>) -> Self {
        Self::new(Role::Plain, text)
    }

    pub fn with(mut self, role: Role, text: impl AsRef<str>) -> Self {
        let mut safe = String::with_capacity(text.as_ref().len());
        for c in text.as_ref().chars() {
            match c {
                '\t' | '\n' | '\r' => safe.push(' '),
                '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => safe.extend(c.escape_default()),
                _ if c.is_control() => safe.extend(c.escape_default()),
                _ => safe.push(c),
            }
        }
        if !safe.is_empty() {
            self.0.push(Piece { role, text: safe, link: None });
        }
        self
    }

    /// Appends plain words.
    pub fn say(self, text: impl AsRef<str>) -> Self {
        self.with(Role::Plain, text)
    }

    pub fn then(mut self, rest: Text) -> Self {
        self.0.extend(rest.0);
        self
    }

    pub fn join(parts: impl IntoIterator<Item = Text>, separator: &str) -> Self {
        let mut parts = parts.into_iter();
        let first = parts.next().unwrap_or_default();
        parts.fold(first, |line, part| line.say(separator).then(part))
    }

    /// Rows of cells as lines whose columns line up.
    pub fn columns(rows: Vec<Vec<Text>>) -> Vec<Text> {
        let widest = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(Text::width).max();
        let widths: Vec<usize> = (0..).map_while(widest).collect();
        let line = |mut row: Vec<Text>| {
            let last = row.pop();
            Text::join(
                row.into_iter().zip(&widths).map(|(cell, &width)| cell.padded(width)).chain(last),
                "  ",
            )
        };
        rows.into_iter().map(line).collect()
    }

    /// The same text, all in one role.
    pub fn in_role(mut self, role: Role) -> Self {
        self.0.iter_mut().for_each(|piece| piece.role = role);
        self
    }

    /// With signs spelt in ASCII, and any other character beyond it as an escape.
    pub fn in_ascii(mut self) -> Self {
        let spell = |c: char| match ASCII.iter().find(|(signs, _)| signs.contains(c)) {
            Some((_, plain)) => (*plain).to_owned(),
            None if c.is_ascii() => c.to_string(),
            None => c.escape_unicode().to_string(),
        };
        for piece in self.0.iter_mut().filter(|piece| !piece.text.is_ascii()) {
            piece.text = piece.text.chars().map(spell).collect();
        }
        self
    }

    pub fn linked(mut self, command: &Command) -> Self {
        self.0.iter_mut().for_each(|piece| piece.link = Some(command.clone()));
        self
    }

    /// A click on it selects the row of this node.
    pub fn linked_to_row(self, node: u64) -> Self {
        self.linked(&Command::Cursor(Motion::To(RowId::node(node))))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// In terminal cells.
    pub fn width(&self) -> usize {
        self.0.iter().map(|piece| width_of(&piece.text)).sum()
    }

    /// A line to stand below this one, with a mark under each piece whose role has one.
    pub fn underline(&self, mark: impl Fn(Role) -> Option<char>) -> Self {
        let under = |piece: &Piece| mark(piece.role).unwrap_or(' ').to_string().repeat(width_of(&piece.text));
        Self::new(Role::Accent, self.0.iter().map(under).collect::<String>()).trimmed()
    }

    pub fn indented(self, cells: usize) -> Self {
        Self::plain(" ".repeat(cells)).then(self)
    }

    pub fn padded(self, width: usize) -> Self {
        let missing = width.saturating_sub(self.width());
        self.say(" ".repeat(missing))
    }

    /// Without the spaces at its end.
    pub fn trimmed(mut self) -> Self {
        while let Some(last) = self.0.last_mut() {
            last.text.truncate(last.text.trim_end().len());
            if !last.text.is_empty() {
                break;
            }
            self.0.pop();
        }
        self
    }

    /// Takes off and returns what lies beyond the first `width` cells.
    fn split_off(&mut self, width: usize) -> Self {
        let mut used = 0;
        for (index, piece) in self.0.iter_mut().enumerate() {
            let beyond = piece.text.char_indices().find(|(_, c)| {
                used += cells(*c);
                used > width
            });
            if let Some((at, _)) = beyond {
                let tail = Piece { text: piece.text.split_off(at), ..piece.clone() };
                let rest = [tail].into_iter().chain(self.0.drain(index + 1..)).collect();
                self.0.retain(|piece| !piece.text.is_empty());
                return Self(rest);
            }
        }
        Self::default()
    }

    /// At most `width` cells, ending in `ellipsis` if something is cut.
    pub fn clipped(mut self, width: usize, ellipsis: &str) -> Self {
        if self.width() <= width {
            return self;
        }
        self.split_off(width.saturating_sub(width_of(ellipsis)));
        self = self.with(Role::Faint, ellipsis);
        self.split_off(width);
        self
    }

    /// Breaks the line at spaces. Later lines keep the indentation of the first, and `hang` cells more.
    pub fn wrapped(mut self, width: usize, hang: usize) -> Vec<Self> {
        let width = width.max(8);
        let indent = (self.to_string().chars().take_while(|&c| c == ' ').count() + hang).min(width / 2);
        let mut lines = Vec::new();
        while self.width() > width {
            let (mut used, mut cut) = (0, width);
            for c in self.0.iter().flat_map(|piece| piece.text.chars()) {
                if used > width {
                    break;
                }
                if c == ' ' && used > indent {
                    cut = used;
                }
                used += cells(c);
            }
            let mut rest = self.split_off(cut);
            let spaces = rest.0.iter().flat_map(|piece| piece.text.chars()).take_while(|&c| c == ' ').count();
            lines.push(std::mem::replace(&mut self, rest.split_off(spaces).indented(indent)));
        }
        lines.push(self);
        lines
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|piece| f.write_str(&piece.text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_escaped() {
        assert_eq!(Text::plain("a\u{1b}[2J\tb").to_string(), "a\\u{1b}[2J b");
    }

    #[test]
    fn wrapping_keeps_words_and_indentation() {
        let lines = Text::plain("  one two ").with(Role::Term, "three four five").wrapped(12, 1);
        let lines: Vec<String> = lines.iter().map(Text::to_string).collect();
        assert_eq!(lines, ["  one two", "   three", "   four five"]);
    }

    #[test]
    fn clipping_counts_cells() {
        assert_eq!(Text::plain("漢字漢字").clipped(6, "…").to_string(), "漢字…");
        assert_eq!(Text::plain("abcdef").clipped(2, "...").to_string(), "..");
    }
}
