//! The rows around the panes: the title, the tabs, the timeline, the status and the keys.

use ratatui::layout::{Margin, Rect};

use super::connection::Connection;
use crate::debug::{Command, Moment, Snapshot, Status, Timeline};
use crate::report::pen::status_word;
use crate::report::{Role, Text};
use crate::syntax::Severity;
use crate::tui::action::{self, Effect};
use crate::tui::settings::Surface;
use crate::tui::views::{PAGES, Page};
use crate::tui::widgets::{Canvas, counted, faint, grouped, heading};

/// The most rows of a message.
const STATUS_ROWS: usize = 3;

pub fn title(canvas: &mut Canvas, row: Rect, snapshot: &Snapshot, goal: &Text, debugger: &Connection) {
    canvas.tint(row, Surface::Bar);
    let mut left = Text::new(Role::Accent, "reduct");
    let home = snapshot.module.as_ref().map(|module| &module.theory.span.source);
    if let Some(source) = home.filter(|_| snapshot.levels.is_empty()).or(snapshot.spec.sources.last()) {
        left = left.say("  ").then(heading(source.short_name()));
    }
    for name in &snapshot.levels {
        left = left.with(Role::Faint, format!(" › {name}"));
    }
    if let Some(module) = &snapshot.module {
        left = left.with(Role::Faint, " › ").with(Role::Sort, &module.theory.name);
    }
    let right = match (debugger.running(), debugger.progress) {
        (Some(_), Some(progress)) => {
            let word = if progress.replaying { "replaying" } else { "running" };
            faint(format!("event {}  ", grouped(progress.event))).with(Role::Accent, word)
        }
        (Some(_), None) => Text::new(Role::Accent, "running"),
        (None, _) if snapshot.partial => Text::new(Role::Accent, "filling in…  ").then(standing(snapshot)),
        (None, _) => standing(snapshot),
    };
    let right =
        Text::join([faults(canvas, snapshot), right].into_iter().filter(|part| !part.is_empty()), "  ");
    // Where both do not fit, the goal says more than the names of the file and the module.
    if !goal.is_empty() && left.width() + right.width() + goal.width().min(24) + 6 > row.width.into() {
        left = Text::new(Role::Accent, "reduct");
    }
    canvas.ends(row.inner(Margin::new(1, 0)), left.say("   ").then(goal.clone()), right);
}

fn standing(snapshot: &Snapshot) -> Text {
    let Timeline { now, known, ended, .. } = snapshot.timeline;
    let role = match snapshot.status {
        Status::Idle => return Text::default(),
        Status::Done => Role::Success,
        Status::Loop => Role::Failure,
        Status::Paused | Status::Breakpoint(_) => Role::Accent,
        Status::Stuck | Status::Bounded | Status::Limit | Status::Interrupted => Role::Warning,
    };
    let of = if ended { format!(" of {}", grouped(known)) } else { String::new() };
    faint(format!("event {}{of}  ", grouped(now))).with(role, status_word(snapshot.status))
}

/// How many errors, else warnings, the files have.
fn faults(canvas: &Canvas, snapshot: &Snapshot) -> Text {
    let count =
        |severity| snapshot.spec.diagnostics.iter().filter(|fault| fault.severity == severity).count();
    let words = match (count(Severity::Error), count(Severity::Warning)) {
        (0, 0) => return Text::default(),
        (0, warnings) => Text::new(Role::Warning, counted(warnings, "warning")),
        (errors, _) => Text::new(Role::Failure, counted(errors, "error")),
    };
    words.with(Role::Faint, " (").then(canvas.key("view errors")).with(Role::Faint, ")")
}

pub fn tabs(canvas: &mut Canvas, row: Rect, open: &Page) {
    let pages: Vec<(&Page, &str)> = PAGES.iter().filter_map(|page| Some((page, page.tab?))).collect();
    let tab = |&(page, title): &(&Page, &str), letters: usize| {
        let key = canvas
            .settings
            .keymap
            .keys(&format!("view {}", page.name))
            .next()
            .map(|key| format!("{key} "))
            .unwrap_or_default();
        match open.under() == Some(page.name) {
            true => Text::plain(format!("[{key}{title}]")),
            false => Text::new(Role::Accent, key)
                .with(Role::Faint, title.get(..letters).unwrap_or(title))
                .trimmed(),
        }
    };
    // With as much space, and then as many letters, as there is room for.
    let forms = [(2, usize::MAX), (1, usize::MAX), (1, 6), (1, 4), (1, 0)];
    let width = |(gap, letters): (usize, usize)| {
        pages.iter().map(|page| tab(page, letters).width() + gap).sum::<usize>()
    };
    let (gap, letters) = forms.into_iter().find(|&form| width(form) <= row.width.into()).unwrap_or((1, 0));
    let texts: Vec<Text> = pages.iter().map(|page| tab(page, letters)).collect();
    let mut x = 1;
    for (&(page, _), text) in pages.iter().zip(texts) {
        canvas.put_on(row, (x.into(), 0), &text, (open.under() == Some(page.name)).then_some(Surface::Tab));
        canvas.link(row, x, &text, Effect::Show(page.name));
        x += (text.width() + gap) as u16;
    }
}

/// The run from its start to the last event known. The part up to the current event is heavy.
pub fn timeline(canvas: &mut Canvas, row: Rect, timeline: &Timeline) {
    let row = row.inner(Margin::new(1, 0));
    let rewrites = faint(format!(" {}", counted(timeline.rewrites, "rewrite")));
    let Some(last) =
        usize::from(row.width).checked_sub(rewrites.width().max(14) + 3).filter(|&last| last > 0)
    else {
        return;
    };
    // While the end is not known, there is room left for more.
    let least =
        if timeline.ended { 1 } else { (timeline.known / 3).saturating_add(timeline.known).max(last as u64) };
    let (events, reach) = (u128::from(timeline.known.max(least)), last as u128);
    let cell = |event: u64| (u128::from(event.min(timeline.known)) * reach / events) as usize;
    let now = cell(timeline.now);
    let mut cells = vec![(Role::Border, "╌"); last + 1];
    cells[..=cell(timeline.known)].fill((Role::Border, "─"));
    cells[..now].fill((Role::Accent, "━"));
    for &stop in &timeline.stops {
        cells[cell(stop)] = (Role::Failure, "●");
    }
    for event in timeline.turn.into_iter().flat_map(|(start, again)| [start, again]) {
        cells[cell(event)] = (Role::Failure, "↺");
    }
    cells[cell(timeline.cursor)] = (Role::Plain, "◇");
    cells[now] = (Role::Accent, "▶");
    let track = cells.iter().zip(0u128..).map(|(&(role, sign), x)| {
        let event = (x * events).div_ceil(reach) as u64;
        Text::new(role, sign).linked(&Command::Goto(Moment::Event(event)))
    });
    let end = if timeline.ended { "┤" } else { "╌" };
    canvas.put(
        row,
        (0, 0),
        &Text::new(Role::Border, "├").then(Text::join(track, "")).with(Role::Border, end),
    );
    canvas.put(row, (i32::from(row.width) - rewrites.width() as i32, 0), &rewrites);
}

/// A long message grows upwards, over what is there. Only bad news covers the timeline.
pub fn status(canvas: &mut Canvas, row: Rect, message: &Text, has_timeline: bool) {
    let is_bad = message.0.first().is_some_and(|piece| matches!(piece.role, Role::Failure | Role::Warning));
    if has_timeline && !is_bad {
        return canvas.line(row.inner(Margin::new(1, 0)), message.clone());
    }
    let mut lines = canvas.spelled(message.clone()).wrapped(usize::from(row.width).saturating_sub(2), 2);
    let most = STATUS_ROWS.min(usize::from(row.y) + 1);
    if lines.len() > most {
        let rest = Text::join(lines.split_off(most - 1), "");
        lines.push(rest);
    }
    let area = Rect { y: row.y + 1 - lines.len() as u16, height: lines.len() as u16 * row.height, ..row };
    canvas.clear(area);
    for (row, line) in area.inner(Margin::new(1, 0)).rows().zip(lines) {
        canvas.line(row, line);
    }
}

/// As many of the hints as fit, and then the three that are always there.
pub fn keys(canvas: &mut Canvas, row: Rect, hints: impl Iterator<Item = (&'static str, &'static str)>) {
    let entry =
        |(line, word): (&'static str, &str)| (line, canvas.key(line).say(" ").with(Role::Faint, word));
    let always = [("prompt", "command"), ("help", "help"), ("quit", "quit")].map(entry);
    let mut room =
        usize::from(row.width).saturating_sub(always.iter().map(|entry| entry.1.width() + 2).sum());
    let fits =
        |(_, text): &(&str, Text)| room.checked_sub(text.width() + 2).map(|left| room = left).is_some();
    let entries: Vec<_> = hints.map(entry).take_while(fits).chain(always).collect();
    let mut x = 1;
    for (line, text) in entries {
        canvas.put(row, (x.into(), 0), &text);
        if let Ok(effect) = action::parse(line) {
            canvas.link(row, x, &text, effect);
        }
        x += text.width() as u16 + 2;
    }
}
