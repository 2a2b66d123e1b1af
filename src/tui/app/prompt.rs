//! The command line, with completion and history.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::{Position, Rect};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::history::History;
use crate::debug::Names;
use crate::report::{Role, Text};
use crate::tui::action;
use crate::tui::settings::{Directories, Settings, Surface, Theme};
use crate::tui::views::PAGES;
use crate::tui::widgets::{Canvas, faint};

/// The words that could end the line.
struct Choices {
    /// The line without its last word.
    head: String,
    words: Vec<String>,
    chosen: Option<usize>,
}

#[derive(Default)]
pub struct Prompt {
    input: Option<Input>,
    history: History,
    /// While earlier lines are recalled: what had been typed, and which line is shown.
    recalled: Option<(String, usize)>,
    /// While Tab goes round them.
    choices: Option<Choices>,
}

fn choices(line: &str, names: &Names, settings: &Settings) -> Choices {
    let (name, _) = action::split(line);
    let themes =
        if name == "theme" { Theme::names(settings.directories.themes().as_deref()) } else { Vec::new() };
    let (start, mut words) = crate::console::complete(names, line, &themes);
    let (head, word) = line.split_at(start);
    let own: Vec<&str> = match head.trim() {
        "" | "help" | "h" => action::descriptions().map(|command| command.name).collect(),
        "view" | "v" => PAGES.iter().map(|page| page.name).collect(),
        _ if action::takes_terms(name) => names.operators.iter().map(String::as_str).collect(),
        _ => Vec::new(),
    };
    words.extend(own.into_iter().filter(|name| name.starts_with(word)).map(String::from));
    words.sort();
    words.dedup();
    Choices { head: head.to_owned(), words, chosen: None }
}

impl Prompt {
    /// With the reason, if the history cannot be read.
    pub fn new(directories: &Directories) -> (Self, Option<String>) {
        match directories.data.as_deref().map(History::load).transpose() {
            Ok(history) => (Self { history: history.unwrap_or_default(), ..Self::default() }, None),
            Err(problem) => (Self::default(), Some(problem.message)),
        }
    }

    pub fn is_open(&self) -> bool {
        self.input.is_some()
    }

    pub fn open(&mut self, text: String) {
        (self.input, self.recalled, self.choices) = (Some(Input::new(text)), None, None);
    }

    pub fn close(&mut self) {
        self.input = None;
    }

    /// Pasted text is never taken for keys: it opens the command line.
    pub fn paste(&mut self, text: &str) {
        let input = self.input.take().unwrap_or_default();
        let words = text.replace(char::is_control, " ");
        let (before, after) = input.value().split_at(
            input.value().char_indices().nth(input.cursor()).map_or(input.value().len(), |at| at.0),
        );
        self.open([before, &words, after].concat());
        self.input = self.input.take().map(|line| line.with_cursor(input.cursor() + words.chars().count()));
    }

    /// Gives the line when it is entered.
    pub fn key(&mut self, key: KeyEvent, names: &Names, settings: &Settings) -> Option<String> {
        let line = self.input.as_ref()?.value().to_owned();
        let (recalled, round) = (self.recalled.take(), self.choices.take());
        match (key.code, key.modifiers == KeyModifiers::CONTROL) {
            (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => {
                self.close();
                return Some(line.trim().to_owned())
                    .filter(|line| !line.is_empty())
                    .inspect(|line| self.history.add(line));
            }
            (KeyCode::Esc, _) | (KeyCode::Char('c'), true) => self.close(),
            (KeyCode::Backspace, _) if line.is_empty() => self.close(),
            (KeyCode::Tab | KeyCode::BackTab, _) => {
                self.complete(
                    round.unwrap_or_else(|| choices(&line, names, settings)),
                    key.code == KeyCode::Tab,
                );
            }
            (KeyCode::Up, _) | (KeyCode::Char('p'), true) => {
                self.recall(recalled.unwrap_or((line, self.history.lines.len())), true)
            }
            (KeyCode::Down, _) | (KeyCode::Char('n'), true) => self.recall(recalled?, false),
            _ => _ = self.input.as_mut()?.handle_event(&Event::Key(key)),
        }
        None
    }

    fn complete(&mut self, mut choices: Choices, forward: bool) {
        let count = choices.words.len();
        if count == 0 {
            return;
        }
        let chosen = if forward {
            choices.chosen.map_or(0, |i| (i + 1) % count)
        } else {
            (choices.chosen.unwrap_or(0) + count - 1) % count
        };
        let space = if count == 1 && choices.head.is_empty() { " " } else { "" };
        self.open([&choices.head, &choices.words[chosen], space].concat());
        choices.chosen = Some(chosen);
        self.choices = Some(choices).filter(|_| count > 1);
    }

    /// Shows the next line, older or newer, that starts with what was typed.
    fn recall(&mut self, (typed, shown): (String, usize), older: bool) {
        let lines = &self.history.lines;
        let fits = |&index: &usize| lines[index].starts_with(&typed);
        let index = if older {
            (0..shown).rfind(fits).unwrap_or(shown)
        } else {
            (shown + 1..lines.len()).find(fits).unwrap_or(lines.len())
        };
        self.open(lines.get(index).unwrap_or(&typed).clone());
        self.recalled = Some((typed, index));
    }

    /// Draws the line, and on the row `below` its completions or its command's usage. Returns the cursor's place.
    pub fn draw(&self, canvas: &mut Canvas, row: Rect, below: Rect, names: &Names) -> Option<Position> {
        let input = self.input.as_ref()?;
        let before: String = input.value().chars().take(input.cursor()).collect();
        let cursor = canvas.spelled(Text::plain(before)).width() + 2;
        let scroll = (cursor + 2).saturating_sub(row.width.into());
        canvas.put(
            row,
            (-(scroll as i32), 0),
            &Text::new(Role::Accent, " :").with(Role::Term, input.value()),
        );

        let fresh = choices(input.value(), names, canvas.settings);
        let Choices { head, words, chosen } = self.choices.as_ref().unwrap_or(&fresh);
        let is_begun = head.len() < input.value().len();
        let command = action::describe(action::split(input.value()).0).ok();
        match command.filter(|_| chosen.is_none() && (head.is_empty() || !is_begun || words.is_empty())) {
            Some(command) => canvas.line(
                below,
                Text::plain(command.synopsis).indented(2).with(Role::Faint, format!("   {}", command.help)),
            ),
            None if input.value().is_empty() => canvas
                .line(below, faint("Type a command. Tab completes, Up recalls, Esc closes.").indented(2)),
            None => draw_words(canvas, below, words, *chosen),
        }
        Some(Position::new(row.x + cursor.saturating_sub(scroll) as u16, row.y))
    }
}

fn draw_words(canvas: &mut Canvas, row: Rect, words: &[String], chosen: Option<usize>) {
    let word = |index: usize| {
        canvas.spelled(Text::plain(if Some(index) == chosen {
            format!("[{}]", words[index])
        } else {
            format!(" {} ", words[index])
        }))
    };
    let first = chosen.map_or(0, |chosen| chosen.saturating_sub(3));
    let shown: Vec<Text> = (first..words.len()).take(row.width.into()).map(word).collect();
    let mut x = 1;
    for (text, index) in shown.iter().zip(first..) {
        canvas.put_on(row, (x, 0), text, (Some(index) == chosen).then_some(Surface::Tab));
        x += text.width() as i32;
    }
}
