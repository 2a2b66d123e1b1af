//! Standard output and standard error. A spec's control characters never pass raw.

use std::io::{self, BufWriter, Stdout, Write};

use clap::builder::styling::Style;
use serde::Serialize;

use super::Status;
use super::flags::Color;
use super::watchdog::writing;
use crate::report;
use crate::syntax::Diagnostic;
use crate::syntax::file::printable;

/// A failed write ends the process: quietly if the reader has gone, else with a message.
pub struct Output {
    stdout: BufWriter<Stdout>,
    color: bool,
    error_color: bool,
}

impl Output {
    pub fn new(color: Color) -> Self {
        let (color, error_color) = (color.on(&io::stdout()), color.on(&io::stderr()));
        Self { stdout: BufWriter::with_capacity(1 << 16, io::stdout()), color, error_color }
    }

    pub fn text(&mut self, text: impl AsRef<str>) {
        self.write(&printable(text.as_ref()));
    }

    pub fn line(&mut self, text: impl AsRef<str>) {
        self.text(text);
        self.write("\n");
    }

    /// Text in `style` if colour is on.
    pub fn styled(&mut self, style: Style, text: impl AsRef<str>) {
        if self.color {
            self.write(&format!("{style}{}{style:#}", printable(text.as_ref())));
        } else {
            self.text(text);
        }
    }

    /// One value on one line.
    pub fn json(&mut self, value: &impl Serialize) {
        self.write(&report::json_line(value));
    }

    /// On standard error, after all that was printed before it.
    pub fn diagnostic(&mut self, diagnostic: &Diagnostic) {
        self.flush();
        let _ = writeln!(io::stderr(), "{}\n", report::diagnostic::render(diagnostic, self.error_color));
    }

    pub fn flush(&mut self) {
        writing(|| self.stdout.flush()).unwrap_or_else(|error| give_up(&error));
    }

    fn write(&mut self, text: &str) {
        writing(|| self.stdout.write_all(text.as_bytes())).unwrap_or_else(|error| give_up(&error));
    }
}

fn give_up(error: &io::Error) -> ! {
    if error.kind() == io::ErrorKind::BrokenPipe {
        std::process::exit(Status::Done.code().into());
    }
    let _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
    std::process::exit(Status::BadInput.code().into());
}
