//! Terms, bindings and statements as [`Text`] that fits a width.

mod claim;
mod transition;

use std::ops::Range;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

pub use self::claim::{mark_sign, sign, status_word};
use super::{Role, Text, faint};
use crate::term::{Folding, Position, Printer, Signature, SortId, Substitution, Term};
use crate::theory::{Fragment, Span, Statement, StatementId, Theory};

/// A term that still fits with this many levels is a list, and is cut at its end.
const DEPTH: usize = 9;
const LONGEST_NAME: usize = 24;

#[derive(Clone)]
pub struct Pen {
    pub theory: Arc<Theory>,
    pub width: usize,
    pub ascii: bool,
    /// Whether a place has the folders of its file.
    pub folders: bool,
    /// Whether a meta-term is shown as the term that it stands for.
    pub unquotes: bool,
}

impl Pen {
    pub fn new(theory: &Arc<Theory>, width: usize) -> Self {
        Self { theory: Arc::clone(theory), width: width.max(1), ascii: false, folders: true, unquotes: false }
    }

    /// For a run in the debugger, where the file is at hand and its folders would only take room.
    pub fn for_debugger(theory: &Arc<Theory>, ascii: bool) -> Self {
        Self { ascii, folders: false, ..Self::new(theory, 120) }
    }

    /// The same for the terms of another theory.
    pub fn of(&self, theory: &Arc<Theory>) -> Self {
        Self { theory: Arc::clone(theory), ..self.clone() }
    }

    pub fn sized(&self, width: usize) -> Self {
        Self { width: width.max(1), ..self.clone() }
    }

    pub fn signature(&self) -> &Signature {
        &self.theory.signature
    }

    pub fn printer(&self) -> Printer<'_> {
        self.signature().printer().bare().unquoting(self.unquotes)
    }

    pub fn spell(&self, text: Text) -> Text {
        if self.ascii { text.in_ascii() } else { text }
    }

    pub fn clip(&self, text: Text) -> Text {
        self.spell(text).clipped(self.width, if self.ascii { "..." } else { "…" })
    }

    pub fn wrap(&self, lines: impl IntoIterator<Item = Text>) -> Vec<Text> {
        lines.into_iter().flat_map(|line| self.spell(line).wrapped(self.width, 4)).collect()
    }

    /// A term that is too long loses its deepest levels first, so that its last arguments still show.
    pub fn term(&self, term: &Term) -> Text {
        let width = self.width.max(12);
        let start = self.printer().show_within(term, width + 1);
        if start.chars().count() <= width {
            return Text::new(Role::Term, start);
        }
        let folded = |depth| {
            let layout =
                self.printer().layout(term, Folding { depth, characters: 2 * width, ..Folding::default() });
            let mut text = layout.text;
            while text.contains("… …") {
                text = text.replace("… …", "…");
            }
            text
        };
        let (mut best, mut fits, mut spills) = (String::new(), 1, DEPTH);
        while spills - fits > 1 {
            let depth = fits.midpoint(spills);
            match folded(depth) {
                text if text.width() <= width => (best, fits) = (text, depth),
                _ => spills = depth,
            }
        }
        // Where one level more would be far too much, the beginning says more.
        let is_telling = 3 * best.width() >= width && spills < DEPTH;
        Text::new(Role::Term, if is_telling { best } else { self.printer().show_within(term, width) })
    }

    /// The cells that a term takes, or just more than the pen has.
    pub fn length(&self, term: &Term) -> usize {
        self.printer().show_within(term, self.width + 1).width()
    }

    /// The term with the subterms at `positions` in `role`, and the cells that the first of them takes.
    pub fn marked(&self, term: &Term, positions: &[Position], role: Role) -> (Text, Range<usize>) {
        let folding =
            Folding { characters: self.width.max(12), keep: positions.first(), ..Folding::default() };
        let room = self.width / 4;
        let folding =
            Folding { depth: folding.depth.max(room), arguments: folding.arguments.max(room), ..folding };
        let layout = self.printer().layout(term, folding);
        let mut ranges: Vec<Range<usize>> = positions.iter().filter_map(|at| layout.range(at)).collect();
        let cells = |end: usize| self.spell(Text::new(Role::Term, &layout.text[..end])).width();
        let first = ranges.first().map_or(0..0, |range| cells(range.start)..cells(range.end));
        ranges.sort_by_key(|range| range.start);
        let (mut text, mut done) = (Text::default(), 0);
        for range in ranges {
            if range.start >= done {
                text = text.with(Role::Term, &layout.text[done..range.start]);
                done = range.end;
                text = text.with(role, &layout.text[range]);
            }
        }
        (text.with(Role::Term, &layout.text[done..]), first)
    }

    /// Two terms with a sign between them. When room is short, the shorter term is kept whole.
    pub fn pair(&self, left: &Term, sign: &str, right: &Term) -> Text {
        let room = self.width.saturating_sub(sign.width() + 2 + usize::from(self.ascii));
        let (left_width, right_width) = (self.length(left), self.length(right));
        let share = left_width.min(room.saturating_sub(right_width).max(room / 2));
        let left = self.sized(share).term(left);
        let right = self.sized(room.saturating_sub(left.width())).term(right);
        left.say(format!(" {sign} ")).then(right)
    }

    pub fn sort(&self, sort: SortId) -> Text {
        Text::new(Role::Sort, self.signature().sorts.name(sort))
    }

    pub fn sorted(&self, term: &Term, sort: SortId) -> Text {
        let sort = Text::plain(" : ").then(self.sort(sort));
        self.sized(self.width.saturating_sub(sort.width())).term(term).then(sort)
    }

    /// A fragment with these terms for its sides.
    pub fn sides(&self, fragment: &Fragment, left: &Term, right: Option<&Term>) -> Text {
        match (fragment, right) {
            (Fragment::Sort(_, sort), _) => self.sorted(left, *sort),
            (Fragment::Equal(..), Some(_)) if right == self.signature().truth(true).as_ref() => {
                self.sized(self.width.saturating_sub(7)).term(left).say(" = ").with(Role::Term, "true")
            }
            (_, Some(right)) => self.pair(left, fragment.symbol(), right),
            (_, None) => self.term(left),
        }
    }

    pub fn fragment(&self, fragment: &Fragment, bindings: &Substitution) -> Text {
        let instance = fragment.map(|term| bindings.apply(self.signature(), term));
        self.sides(fragment, instance.sides().0, instance.sides().1)
    }

    /// All on one line.
    pub fn bindings(&self, bindings: &Substitution) -> Text {
        let each = self.sized((self.width / bindings.len().max(1)).max(16));
        let binding = |(var, value)| {
            Text::new(Role::Variable, self.printer().var(var)).say(" ↦ ").then(each.term(value))
        };
        Text::join(bindings.iter().map(binding), ", ")
    }

    /// The label. Without one, the line with the file's name, or in the debugger, which shows the file, with the operator.
    pub fn name(&self, id: StatementId) -> Text {
        let Statement { label, span, library, .. } = self.theory.statement(id);
        match (label, self.theory.topic(id).filter(|_| !self.folders && !library)) {
            (Some(label), _) => Text::new(Role::Rule, label),
            (None, Some(op)) => {
                let name = Text::new(Role::Rule, self.signature().op(op).name.replace(' ', ""));
                name.clipped(LONGEST_NAME, "…").with(Role::Rule, format!(":{}", span.line()))
            }
            (None, None) => Text::new(Role::Rule, span.short_place()),
        }
    }

    pub fn place(&self, span: &Span) -> String {
        if self.folders { span.place() } else { span.short_place() }
    }

    /// The label if there is one, and the place.
    pub fn placed(&self, id: StatementId) -> Text {
        let statement = self.theory.statement(id);
        let place = self.place(&statement.span);
        match &statement.label {
            Some(label) => Text::new(Role::Rule, label).with(Role::Faint, format!("  {place}")),
            None => Text::new(Role::Rule, place),
        }
    }

    /// A value and its sort. A colon between them could be taken for an operator.
    pub fn value(&self, term: &Term) -> Text {
        let sort = faint("  (").then(self.sort(term.sort())).with(Role::Faint, ")");
        self.sized(self.width.saturating_sub(sort.width())).term(term).then(sort)
    }
}
