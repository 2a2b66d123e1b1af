//! The screen without a terminal: keys in, frames out. `INSTA_UPDATE=always` rewrites what is expected.

mod behaviour;
mod completion;
mod large;
mod manual;
mod narrowing;
mod views;

use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::app::{App, Message};
use super::settings::Key;
use super::{Colours, Directories, Settings};
use crate::debug::{SAMPLES, Setup};
use crate::syntax::load_text;
use crate::theory::Budget;

const SIZES: [(u16, u16); 2] = [(80, 24), (160, 45)];

/// An app with no colour and no files of the user's. Each call waits until it has nothing more to do.
struct Screen {
    app: App,
    messages: Receiver<Message>,
    buffer: Buffer,
}

fn plain_settings() -> Settings {
    Settings::load(Directories::default(), None, Colours::None).unwrap()
}

fn setup(name: &str, text: &str) -> Setup {
    let (name, text) = (name.to_owned(), text.to_owned());
    crate::console::setup(Box::new(move || load_text(&name, &text)))
}

fn sample(name: &str) -> Setup {
    let sample = SAMPLES.iter().find(|sample| sample.name == format!("{name}.maude")).expect("a sample");
    setup(sample.name, sample.text)
}

impl Screen {
    fn new(setup: Option<Setup>, settings: Settings, (width, height): (u16, u16)) -> Self {
        let (sender, messages) = mpsc::channel();
        let app = App::new(setup, Budget::default(), settings, sender);
        let mut screen = Self { app, messages, buffer: Buffer::empty(Rect::new(0, 0, width, height)) };
        screen.settle();
        screen
    }

    /// One of the samples, at 80x24.
    fn open(name: &str) -> Self {
        Self::new(Some(sample(name)), plain_settings(), SIZES[0])
    }

    fn settle(&mut self) {
        for _ in 0..10 {
            let before = self.buffer.clone();
            self.app.draw(&mut self.buffer);
            self.app.ping();
            while self.app.is_busy() {
                self.app.handle(self.messages.recv_timeout(Duration::from_secs(300)).expect("an answer"));
                self.app.draw(&mut self.buffer);
            }
            if before == self.buffer {
                return;
            }
        }
        panic!("the screen keeps changing:\n{}", self.text());
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.app.handle(Message::Terminal(event));
        self.settle();
        self
    }

    /// Keys by name, with spaces between them. After a `;` comes a command line, and after the next keys again.
    fn keys(&mut self, script: &str) -> &mut Self {
        for (index, part) in script.split(';').enumerate() {
            if index % 2 == 1 {
                self.app.handle(Message::Terminal(Event::Paste(part.to_owned())));
                self.send(Event::Key(KeyCode::Enter.into()));
            } else {
                part.split_whitespace()
                    .for_each(|name| _ = self.send(Event::Key(Key::parse(name).expect(name).into())));
            }
        }
        self
    }

    fn mouse(&mut self, kind: MouseEventKind, (column, row): (u16, u16)) -> &mut Self {
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }))
    }

    /// Clicks on the first place where these words are.
    fn click(&mut self, words: &str) -> &mut Self {
        let text = self.text();
        let at = text
            .lines()
            .zip(0..)
            .find_map(|(line, row)| Some((line[..line.find(words)?].width() as u16, row)));
        self.mouse(
            MouseEventKind::Down(MouseButton::Left),
            at.unwrap_or_else(|| panic!("no `{words}` in\n{text}")),
        )
    }

    fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.buffer = Buffer::empty(Rect::new(0, 0, width, height));
        self.send(Event::Resize(width, height))
    }

    fn text(&self) -> String {
        let line = |row: Rect| {
            row.positions().map(|at| self.buffer[at].symbol()).collect::<String>().trim_end().to_owned()
        };
        self.buffer.area.rows().map(line).collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    fn shows(&mut self, words: &str) -> &mut Self {
        assert!(self.text().contains(words), "no `{words}` in\n{}", self.text());
        self
    }

    #[track_caller]
    fn lacks(&mut self, words: &str) -> &mut Self {
        assert!(!self.text().contains(words), "`{words}` in\n{}", self.text());
        self
    }
}
