//! The source, with the current statement, the breakpoints and the errors in place.

use std::ops::Range;
use std::sync::Arc;

use ratatui::layout::Rect;

use super::errors::severity;
use super::highlight::highlight;
use super::{Context, Hints, STEPPING, Slot, Subject, View};
use crate::debug::Command;
use crate::report::usage::idle_words;
use crate::report::{Role, Text};
use crate::syntax::Severity;
use crate::theory::{Source, Span};
use crate::tui::settings::Surface;
use crate::tui::widgets::{Canvas, Input, faint, heading};

/// Of a line, only so many bytes are shown.
const LONGEST_LINE: usize = 2000;

#[derive(Default)]
pub struct SourceView {
    source: Option<Arc<Source>>,
    colours: Vec<(Range<usize>, Role)>,
    /// What it last moved to. It moves again only when that changes.
    followed: Option<Span>,
    /// Lines, from 1.
    cursor: usize,
    first: usize,
    /// Whether the cursor is to be brought to the middle, or at least into view.
    recentre: bool,
    reveal: bool,
    /// The line on each row of `area`.
    shown: Vec<usize>,
    area: Rect,
}

impl SourceView {
    /// Follows the subject. After a reload that failed, it shows the first error until the subject changes.
    fn follow(&mut self, cx: &Context) {
        let spec = &cx.snapshot.spec;
        let error = spec.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
        let error = error.filter_map(|diagnostic| Some(&diagnostic.labels.first()?.0)).next();
        let is_current = |span: &&Span| {
            error.is_none_or(|error| {
                error.source.name != span.source.name || Arc::ptr_eq(&error.source, &span.source)
            })
        };
        let target = cx.subject.fragment.iter().chain(&cx.subject.spans).find(is_current).or(error);
        let same = |a: &Span, b: &Span| Arc::ptr_eq(&a.source, &b.source) && a.range == b.range;
        if let Some(span) = target.filter(|span| !self.followed.as_ref().is_some_and(|old| same(old, span))) {
            self.open(&span.source);
            (self.cursor, self.recentre) = (span.line(), true);
        } else if target.is_none() {
            let is_open =
                |source: &&Arc<Source>| self.source.as_ref().is_some_and(|open| open.name == source.name);
            let home = cx.snapshot.module.as_ref().map(|module| &module.theory.span);
            if let Some(source) = spec.sources.iter().find(is_open) {
                self.open(source);
            } else if let Some(home) = home {
                self.open(&home.source);
                (self.cursor, self.first) = (home.line(), home.line());
            }
        }
        self.followed = target.cloned();
    }

    fn open(&mut self, source: &Arc<Source>) {
        if !self.source.as_ref().is_some_and(|open| Arc::ptr_eq(open, source)) {
            (self.source, self.colours) = (Some(Arc::clone(source)), highlight(source));
        }
    }

    /// The text of a line in its colours, with the bytes of `marked` in a role of their own.
    fn coloured(&self, source: &Source, line: usize, marked: Option<(&Range<usize>, Role)>) -> Text {
        let range = source.line_range(line);
        let text = source.text[range.clone()].trim_end();
        let role = |at: usize| {
            let next = self.colours.get(self.colours.partition_point(|colour| colour.0.end <= at));
            let mut roles = marked.into_iter().chain(next.map(|(range, role)| (range, *role)));
            roles.find(|(range, _)| range.contains(&at)).map_or(Role::Plain, |found| found.1)
        };
        let chars: Vec<_> = text
            .char_indices()
            .take_while(|c| c.0 < LONGEST_LINE)
            .map(|(at, c)| (role(range.start + at), c))
            .collect();
        let line = chars.chunk_by(|a, b| a.0 == b.0).fold(Text::default(), |line, run| {
            line.with(run[0].0, run.iter().map(|c| c.1).collect::<String>().replace('\t', "    "))
        });
        line.with(Role::Faint, if text.len() > LONGEST_LINE { "…" } else { "" })
    }

    /// The rows of one line: its text, wrapped, and then what is wrong with it.
    fn rows(&self, canvas: &Canvas, source: &Arc<Source>, line: usize, cx: &Context) -> Vec<Text> {
        let here = |span: &Span| Arc::ptr_eq(&span.source, source) && span.line() == line;
        let faults: Vec<_> = cx
            .snapshot
            .spec
            .diagnostics
            .iter()
            .filter_map(|fault| Some((fault, &fault.labels.first()?.0)))
            .filter(|fault| here(fault.1))
            .collect();
        let fragment = cx.subject.fragment.as_ref().filter(|span| Arc::ptr_eq(&span.source, source));
        let marked = faults
            .first()
            .map(|fault| (&fault.1.range, Role::Clash))
            .or(fragment.map(|span| (&span.range, Role::Redex)));
        let stops = cx.snapshot.breakpoints.iter().filter(|point| point.spans.iter().any(here));
        let gutter = match stops.map(|point| point.breakpoint.enabled).max() {
            Some(true) => Text::new(Role::Failure, "●"),
            Some(false) => faint("○"),
            None => Text::plain(" "),
        };
        let digits = source.line_count().to_string().len();
        let gutter = gutter.with(Role::Faint, format!("{line:>digits$}"));
        let width = usize::from(self.area.width).saturating_sub(digits + 6);
        let messages = faults.iter().map(|(fault, _)| {
            let mark = severity(fault.severity);
            canvas.spelled(mark.clone().with(mark.0[0].role, format!(" {}", fault.message)).indented(2))
        });
        let idle = cx.unused.iter().find(|it| here(&it.span)).and_then(|it| it.idle());
        let (mark, words) = idle.map_or((faint("  "), Text::default()), |it| {
            (Text::new(Role::Warning, " ×"), Text::new(Role::Warning, format!("  {}", idle_words(it))))
        });
        let gutter = gutter.then(if cx.subject.spans.iter().any(here) {
            Text::new(Role::Accent, " ▶")
        } else {
            mark
        });
        // The reason is told only where it takes no row of its own.
        let text = self.coloured(source, line, marked);
        let text = if text.width() + words.width() <= width { text.then(words) } else { text };
        let lines = [canvas.spelled(text)].into_iter().chain(messages);
        let mut gutter = Some(gutter);
        let row = |text: Text| gutter.take().unwrap_or_default().padded(digits + 4).then(text);
        lines.flat_map(|line| line.wrapped(width, 4)).map(row).collect()
    }

    /// Chooses the first line so that the cursor's is in view.
    fn scroll(&mut self, canvas: &Canvas, source: &Arc<Source>, cx: &Context) {
        let (count, height) = (line_count(source), usize::from(self.area.height));
        self.cursor = self.cursor.clamp(1, count);
        // The earliest line from which all rows up to the end of `last` fit in `room`.
        let earliest = |last: usize, room: usize| {
            let mut used = 0;
            let fits = |&line: &usize| {
                used += self.rows(canvas, source, line, cx).len();
                used <= room
            };
            (1..=last).rev().take_while(fits).last().unwrap_or(last)
        };
        // What is followed is shown with the other marked statements that are near it, and a line more.
        let near = self
            .followed
            .iter()
            .chain(&cx.subject.spans)
            .filter(|span| self.recentre && Arc::ptr_eq(&span.source, source));
        let ends = near
            .map(|span| span.last_line() + usize::from(height >= 6))
            .filter(|&end| end < self.cursor + height);
        let last = ends.max().unwrap_or(self.cursor).clamp(self.cursor, count);
        let lowest = earliest(last, height).min(self.cursor);
        let mut first = self.first;
        if self.recentre && (height < 6 || !(lowest..=self.cursor).contains(&first)) {
            first = earliest(self.cursor, height.div_ceil(2)).max(lowest);
        } else if self.reveal {
            first = first.clamp(lowest, self.cursor);
        }
        self.first = first.clamp(1, earliest(count, height));
        (self.recentre, self.reveal) = (false, false);
    }
}

/// Without the empty line after the last line end.
fn line_count(source: &Source) -> usize {
    (source.line_count() - usize::from(source.text.ends_with('\n'))).max(1)
}

impl View for SourceView {
    fn place(&self) -> Option<Span> {
        self.source.as_ref().map(|source| source.span(source.line_range(self.cursor)))
    }

    fn subject(&self, cx: &Context) -> Subject {
        cx.subject.clone()
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        self.follow(cx);
        let Some(source) = self.source.clone() else {
            slot.open(canvas, heading("Source"));
            return;
        };
        let area = slot.open(canvas, heading(source.short_name()));
        // Where it stood in a pane of another size, perhaps for one frame only, says nothing about this one.
        if std::mem::replace(&mut self.area, area) != area {
            (self.first, self.recentre) = (0, true);
        }
        self.scroll(canvas, &source, cx);
        let lines = self.first..=line_count(&source);
        let rows = lines
            .flat_map(|line| self.rows(canvas, &source, line, cx).into_iter().map(move |row| (line, row)));
        let rows: Vec<(usize, Text)> = rows.take(area.height.into()).collect();
        self.shown = rows.iter().map(|row| row.0).collect();
        for ((line, text), row) in rows.into_iter().zip(area.rows()) {
            let cursor = slot.focused && line == self.cursor;
            canvas.line(row, Text::new(Role::Accent, if cursor { "▌" } else { " " }).then(text));
            let covers = |span: &Span| {
                Arc::ptr_eq(&span.source, &source) && (span.line()..=span.last_line()).contains(&line)
            };
            if cursor || cx.subject.spans.iter().any(covers) {
                canvas.tint(row, if cursor { Surface::Cursor } else { Surface::Current });
            }
        }
        canvas.scrollbar(area, self.first - 1, line_count(&source));
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        let source = self.source.clone()?;
        let page = self.shown.len().max(2) - 1;
        let toggle = |line| Command::BreakAt { source: source.name.clone(), line };
        match input {
            Input::Up => self.cursor = self.cursor.saturating_sub(1),
            Input::Down => self.cursor += 1,
            Input::PageUp => self.cursor = self.cursor.saturating_sub(page),
            Input::PageDown => self.cursor += page,
            Input::First => self.cursor = 1,
            Input::Last => self.cursor = line_count(&source),
            Input::Left | Input::Right => {
                let sources = &cx.snapshot.spec.sources;
                let open = sources.iter().position(|other| other.name == source.name).unwrap_or(0);
                let step = if input == Input::Right { 1 } else { sources.len().saturating_sub(1) };
                self.open(sources.get((open + step).checked_rem(sources.len())?)?);
            }
            Input::Pan(_, rows) => {
                self.first = self.first.saturating_add_signed(rows as isize);
                return None;
            }
            Input::Click(at) => {
                self.cursor = *self.shown.get(usize::from(at.y.checked_sub(self.area.y)?))?;
                if usize::from(at.x.saturating_sub(self.area.x)) < source.line_count().to_string().len() + 2 {
                    cx.send(toggle(self.cursor));
                }
            }
            Input::Break | Input::Open | Input::Fold => cx.send(toggle(self.cursor)),
            _ => return Some(input),
        }
        self.reveal = true;
        None
    }

    fn hints(&self, cx: &Context) -> Hints {
        let files = (cx.snapshot.spec.sources.len() > 1).then_some(("move-right", "next file"));
        [("break", "break here"), ("leave", "leave"), ("maximise", "maximise")]
            .into_iter()
            .chain(files)
            .chain(STEPPING)
            .collect()
    }
}
