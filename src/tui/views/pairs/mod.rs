//! The critical pairs: an overview of statements and overlaps, and the diagram of one pair. They are worked out
//! in the background and fill in.

mod diagram;
mod matrix;
mod overview;
mod search;

use ratatui::layout::{Constraint, Layout, Rect};

use self::diagram::PairDiagram;
use self::overview::{Overview, Selection};
use self::search::Search;
use super::scope::Scope;
use super::{Context, Hints, LEFT, Slot, Subject, View};
use crate::analysis::pairs::{Pair, Resolution};
use crate::console::Sieve;
use crate::report::graph::Drawing;
use crate::report::pairs as report;
use crate::report::pairs::drawn::{self, role, verdict};
use crate::report::{Role, Text};
use crate::syntax::Parsed;
use crate::theory::Fragment;
use crate::tui::action::Effect;
use crate::tui::widgets::{Canvas, Input, counted, faint, heading};

/// From this width on, the two graphs are side by side.
const BOTH: u16 = 110;

#[derive(Default)]
pub struct PairsView {
    scope: Scope,
    search: Search,
    overview: Overview,
    diagram: PairDiagram,
    /// Whether the diagram has the keys.
    inside: bool,
    /// Where the diagram was drawn.
    diagram_area: Rect,
    /// Whether there was room for one graph only.
    is_narrow: bool,
}

impl PairsView {
    /// The selected pair and its index.
    fn pair(&self) -> Option<(usize, &Pair)> {
        let Selection::Pair(index) = self.overview.selected()? else { return None };
        Some((index, self.search.pairs.get(index)?))
    }

    /// The number of the selected pair, if a new equation could join it.
    fn open_pair(&self) -> Option<usize> {
        let (index, pair) = self.pair()?;
        let of_equations = self.scope.theory.as_ref()?.statement(pair.rules[0]).is_equation();
        (of_equations && !pair.verdict.is_harmless() && pair.condition.is_empty()).then_some(index + 1)
    }

    fn describe(&self, index: usize, pair: &Pair) -> Subject {
        let scope = &self.scope;
        let [outer, inner] = pair.rules.map(|id| scope.name(id));
        let place = if pair.position.is_root() { "the top".into() } else { pair.position.to_string() };
        let title = heading(format!("Pair {}: ", index + 1))
            .then(outer)
            .say(" and ")
            .then(inner)
            .say(format!(" at {place}"));
        let field = |name: &str, text: Text| faint(format!("{name:<6}")).then(text);
        let mut lines = vec![verdict(pair.verdict).say(": ").say(&pair.reason)];
        // Large results are cut to the same beginning.
        let [one, other] = pair.diagram.ends();
        if let Some(theory) = scope
            .theory
            .as_ref()
            .filter(|_| pair.verdict == Resolution::NotJoinable && one.size() > 12 && one.op() == other.op())
        {
            let changes = theory.signature.differences(one, other);
            lines.insert(
                0,
                field("apart", crate::report::Pen::for_debugger(theory, false).changes(&changes, "≠")),
            );
        }
        let sides = [("peak", &pair.peak), ("left", &pair.left), ("right", &pair.right)];
        lines.extend(sides.map(|(name, term)| field(name, scope.term(term))));
        if let Some(theory) = scope.theory.as_ref().filter(|_| !pair.condition.is_empty()) {
            let condition = Fragment::show_all(&pair.condition, theory.signature.printer().bare());
            lines.insert(2, field("if", Text::new(Role::Term, condition)));
        }
        Subject {
            title,
            lines,
            ..scope.subject(
                self.diagram.statement().filter(|_| self.inside).map_or(pair.rules.to_vec(), |id| vec![id]),
            )
        }
    }

    fn draw_overview(&mut self, canvas: &mut Canvas, slot: Slot) {
        let pairs = &self.search.pairs;
        let count = |wanted: Resolution| pairs.iter().filter(|pair| pair.verdict == wanted).count();
        let counts = Resolution::ALL.into_iter().rev().map(|it| (it, count(it))).filter(|count| count.1 > 0);
        let counts = counts.map(|(it, count)| Text::new(role(it), format!("{count} {it}")));
        // The worst comes first, since a title is cut at its end.
        let (mut counts, of) = (counts.into_iter(), faint(format!(" of {}", self.scope.words())));
        let title = heading(counted(pairs.len(), "pair"))
            .then(of)
            .then(counts.next().map(|it| Text::plain(": ").then(it)).unwrap_or_default());
        let only = self.overview.filter_words(&self.scope);
        let parts = [only, title, self.search.state(), Text::join(counts, ", ")];
        let area = slot.open(canvas, Text::join(parts.into_iter().filter(|part| !part.is_empty()), " · "));
        if self.overview.selected().is_some() {
            self.overview.draw(canvas, area, slot.focused, pairs, &self.scope);
        } else if !pairs.is_empty() {
            canvas.paragraph(
                area,
                [Text::plain("No pair passes the filter. ")
                    .then(canvas.key("filter"))
                    .say(" changes it, and `pairs all` lifts it.")],
            );
        } else if self.search.is_complete() {
            canvas.paragraph(
                area,
                [Text::plain(format!(
                    "There are no critical pairs: no two of {} overlap.",
                    self.scope.words()
                ))],
            );
        }
    }
}

impl View for PairsView {
    fn update(&mut self, cx: &mut Context) {
        if let Some((theory, layer)) = self.scope.changed(cx) {
            (self.search, self.diagram, self.inside) =
                (Search::start(theory, layer, &cx.jobs), PairDiagram::default(), false);
            self.overview.reset();
        }
        if self.search.catch_up() {
            self.overview.build(&self.search.pairs, &self.scope);
        }
        if let Some(Selection::Pair(index)) = self.overview.selected() {
            self.diagram.show(index, &self.search.pairs[index], &self.scope);
        }
    }

    fn subject(&self, _: &Context) -> Subject {
        match (self.pair(), self.overview.selected()) {
            (Some((index, pair)), _) if self.inside && self.is_narrow => {
                Subject { lines: Vec::new(), ..self.describe(index, pair) }
            }
            (Some((index, pair)), _) => self.describe(index, pair),
            (_, Some(Selection::Statement(id))) => {
                let own = self.search.pairs.iter().enumerate().filter(|(_, pair)| pair.rules.contains(&id));
                let lines = own.take(200).map(|(index, pair)| {
                    let other = self.scope.name(pair.rules[usize::from(pair.rules[0] == id)]);
                    faint(format!("{}. ", index + 1))
                        .then(verdict(pair.verdict))
                        .say(" with ")
                        .then(other)
                        .say(" on ")
                        .then(self.scope.term(&pair.peak))
                });
                Subject {
                    title: heading("Pairs of ").then(self.scope.name(id)),
                    lines: lines.collect(),
                    ..self.scope.subject([id])
                }
            }
            _ => Subject::default(),
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, _: &mut Context) {
        let [left, right] = match (slot.area.width >= BOTH && !self.search.pairs.is_empty(), self.inside) {
            (true, _) => {
                Layout::horizontal([Constraint::Percentage(LEFT), Constraint::Fill(1)]).areas(slot.area)
            }
            (false, false) => [slot.area, Rect::ZERO],
            (false, true) => [Rect::ZERO, slot.area],
        };
        (self.diagram_area, self.is_narrow) = (right, slot.area.width < BOTH);
        if !left.is_empty() {
            self.draw_overview(canvas, Slot { area: left, focused: slot.focused && !self.inside, ..slot });
        }
        let slot = Slot { area: right, focused: slot.focused && self.inside, ..slot };
        match self.pair().map(|(index, pair)| (index, pair.verdict)) {
            _ if right.is_empty() => {}
            Some((index, resolution)) => {
                let area = slot.open(
                    canvas,
                    heading(format!("Diagram of pair {} ", index + 1)).then(verdict(resolution)),
                );
                self.diagram.draw(canvas, area, slot.focused);
            }
            None => {
                let area = slot.open(canvas, heading("Diagram"));
                canvas.paragraph(area, [faint("Select an edge to see its pair.")]);
            }
        }
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        if let Input::Click(at) = input {
            self.inside = self.diagram_area.contains(at) && self.pair().is_some();
        }
        let pairs = &self.search.pairs;
        let input = match self.pair().filter(|_| self.inside).map(|(index, _)| index) {
            Some(index) => self.diagram.input(input, &pairs[index], &self.scope, cx),
            None => self.overview.input(input, pairs, &self.scope),
        }?;
        match input {
            Input::Open if self.pair().is_some() => self.inside = true,
            Input::Open if self.overview.selected().is_some() => cx.effects.push(Effect::Show("source")),
            Input::Close if self.inside => self.inside = false,
            Input::Fold => self.overview.select_next(pairs),
            Input::AddRule => cx.effects.push(match self.open_pair() {
                Some(number) => {
                    Effect::Call { view: "completion", command: "add-pair", argument: number.to_string() }
                }
                None => Effect::Say(Text::plain("Select a pair of two equations that does not join.")),
            }),
            Input::Layer => self.scope.switch(cx),
            other => return Some(other),
        }
        None
    }

    fn hints(&self, _: &Context) -> Hints {
        if self.inside {
            return vec![
                ("enter", self.diagram.opens()),
                ("leave", "overview"),
                ("fold", "next pair"),
                ("pan-down", "pan"),
            ];
        }
        let open = self.overview.selected().map(|_| match self.pair() {
            Some(_) if self.overview.can_open() => ("enter", "its pairs"),
            Some(_) => ("enter", "diagram"),
            None => ("enter", "source"),
        });
        let others = open
            .iter()
            .flat_map(|_| [("fold", "next"), ("filter", "filter"), ("layout", self.overview.other_form())]);
        open.into_iter()
            .chain(self.open_pair().map(|_| ("add-rule", "add a rule")))
            .chain(others)
            .chain([("prompt pairs", "only")])
            .chain(self.scope.hint())
            .chain(open.map(|_| ("near", "near")))
            .chain([("view check", "check")])
            .collect()
    }

    fn busy(&self) -> bool {
        self.search.job.is_running()
    }

    fn interrupt(&mut self) {
        self.search.job.interrupt();
    }

    fn command(&mut self, _: &str, words: &str, cx: &mut Context) -> Parsed<()> {
        let sieve = Sieve::read(&cx.snapshot, words)?;
        sieve.layer.into_iter().for_each(|layer| self.scope.turn_to(layer, cx));
        self.update(cx);
        self.overview.reset();
        (self.overview.sieve, self.inside) = (sieve, false);
        self.overview.build(&self.search.pairs, &self.scope);
        Ok(())
    }

    fn drawn(&self, drawing: Drawing) -> Option<String> {
        let (theory, pen) = (self.scope.theory.as_ref()?, self.scope.pen(0)?);
        match (self.pair().filter(|_| self.inside), drawing) {
            (Some((_, pair)), Drawing::Dot) => return Some(report::diagram_dot(theory, pair)),
            (Some((_, pair)), _) => return Some(drawn::diagram_figure(pair, &pen, drawing)),
            (None, Drawing::Dot) => {}
            (None, _) => return Some(drawn::overview_figure(&self.overview.links, &pen, drawing)),
        }
        let shown =
            self.overview.shown().into_iter().map(|index| (self.search.pairs[index].clone(), index + 1));
        let (pairs, numbers): (Vec<Pair>, Vec<usize>) = shown.unzip();
        Some(report::overview_dot(theory, &pairs, &numbers))
    }
}
