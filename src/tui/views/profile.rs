//! Tries, applications and failures of each statement and fragment.

use ratatui::layout::Rect;

use super::{Context, Hints, STEPPING, Slot, Subject, View};
use crate::debug::Counts;
use crate::report::debugger::tables;
use crate::report::{Role, Text};
use crate::theory::Span;
use crate::tui::action::Effect;
use crate::tui::widgets::{Canvas, Input, Row, Tree, faint, grouped, heading};

type Count = fn(&Counts) -> u64;

/// The columns, each of which can order the rows.
const COLUMNS: [(&str, Count); 3] = [
    ("tries", |counts| counts.tries),
    ("applied", |counts| counts.successes),
    ("failed", |counts| counts.failures),
];
const BAR: u64 = 10;

#[derive(Default)]
pub struct ProfileView {
    tree: Tree<Option<Span>>,
    order: usize,
    library: bool,
    header: Text,
    /// What the tree was built from: the event counted to, the number of rows, the order and the filter.
    built: Option<(u64, usize, usize, bool)>,
}

impl View for ProfileView {
    fn update(&mut self, cx: &mut Context) {
        let Some(profile) = &cx.snapshot.profile else { return self.built = None };
        let key = Some((profile.counted, profile.rows.len(), self.order, self.library));
        if std::mem::replace(&mut self.built, key) == key {
            return;
        }
        let measure = COLUMNS[self.order].1;
        let mut rows: Vec<_> = tables::profile(profile).filter(|row| self.library || !row.library).collect();
        rows.sort_by_key(|row| std::cmp::Reverse(measure(&row.counts)));
        let most = rows.first().map_or(0, |row| measure(&row.counts)).max(1);
        let width = grouped(rows.iter().map(|row| row.counts.tries).max().unwrap_or(0)).len().max(8) + 1;
        let figures = |counts: &Counts, role| {
            let cells = COLUMNS.iter().map(|(_, count)| format!("{:>width$}", grouped(count(counts))));
            Text::new(role, cells.collect::<String>())
        };
        let titles = COLUMNS.iter().enumerate().map(|(i, (title, _))| {
            format!("{:>width$}", format!("{}{title}", if i == self.order { "▾" } else { "" }))
        });
        self.header = faint(titles.collect::<String>());
        self.tree.clear();
        for row in rows {
            let bar = "━".repeat((measure(&row.counts) * BAR).div_ceil(most) as usize);
            let name = if row.library { row.title.in_role(Role::Faint) } else { row.title };
            let note = Text::new(Role::Accent, bar).then(figures(&row.counts, Role::Plain));
            self.tree.push(0, Row::new(name, note), row.span.clone(), true);
            for (fragment, counts) in &row.fragments {
                self.tree.push(
                    1,
                    Row::new(faint("if ").say(fragment), figures(counts, Role::Faint)),
                    row.span.clone(),
                    true,
                );
            }
        }
    }

    fn subject(&self, _: &Context) -> Subject {
        Subject::at(self.tree.selected().cloned().flatten())
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        cx.window.profile = true;
        let counted = self.built.map_or(0, |built| built.0);
        let area = slot
            .open(canvas, heading("Profile").with(Role::Faint, format!(" up to event {}", grouped(counted))));
        if counted == 0 {
            let advice = Text::plain("Nothing has run yet. Press ")
                .then(canvas.key("continue"))
                .say(" to run the goal.");
            return canvas.paragraph(area, [advice]);
        }
        canvas.ends(
            Rect { width: area.width.saturating_sub(1), ..area },
            faint("   statement"),
            self.header.clone(),
        );
        self.tree.draw(
            canvas,
            Rect { y: area.y + 1, height: area.height.saturating_sub(1), ..area },
            slot.focused,
        );
        canvas.footnote(area, faint(if self.library { "with the library" } else { "without the library" }));
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        match self.tree.input(input)? {
            Input::Layout => self.order = (self.order + 1) % COLUMNS.len(),
            Input::Filter => self.library ^= true,
            Input::Open => cx.effects.push(Effect::Show("source")),
            other => return Some(other),
        }
        None
    }

    fn hints(&self, _: &Context) -> Hints {
        [
            &[("layout", "sort"), ("filter", "library"), ("enter", "source"), ("break", "break")],
            &STEPPING[2..3],
        ]
        .concat()
    }
}
