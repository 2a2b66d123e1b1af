//! The one traversal behind all printing: whole, cut short or folded. It keeps its own stack.

use std::borrow::Cow;
use std::convert::Infallible;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::place::{Overloads, Place};
use super::{Folding, Form, Layout, Part, Piece, Printer, escape_name, is_special, printable};
use crate::term::{Head, Notation, OpId, Position, Signature, SortId, Term};

/// How much of the term is wanted.
#[derive(Clone, Copy)]
pub enum Extent<'a> {
    Whole,
    /// At least this many characters and one more.
    Start(usize),
    Folded(Folding<'a>),
}

/// A subterm to print, and what a folded layout knows of it.
#[derive(Clone, Copy)]
struct Visit<'a> {
    term: &'a Term,
    /// Its part, once it has one. Before that, its parent's.
    part: Option<usize>,
    /// How many more levels are shown.
    depth: usize,
    /// The rest of the position that must be shown, if that lies at or below this subterm.
    keep: Option<&'a [usize]>,
}

enum Task<'a> {
    /// A subterm, which is the argument of its parent with this index.
    Term(Visit<'a>, usize, Place<'a>),
    /// The arguments from this one on, of an operator in mixfix form. Three or more nest to the right.
    Mixfix(Visit<'a>, usize, Place<'a>),
    /// The arguments from this one on, of an operator in prefix form, and whether their kinds are known.
    Prefix(Visit<'a>, usize, bool),
    Text(&'a str),
    /// A word of a `format` attribute, and whether a space would stand here without it.
    Format(&'a str, bool),
    Qualifier(SortId),
    EndPart(usize),
}

/// What is worked out once for each operator.
struct Syntax<'a> {
    form: Option<Form<'a>>,
    prefix_name: Cow<'a, str>,
    overloads: Overloads,
}

pub struct Writer<'a> {
    printer: Printer<'a>,
    signature: &'a Signature,
    extent: Extent<'a>,
    syntax: FxHashMap<OpId, Rc<Syntax<'a>>>,
    tasks: Vec<Task<'a>>,
    text: String,
    characters: usize,
    parts: Vec<Part>,
    breaks: Vec<usize>,
    /// For each part, whether its operator is associative.
    are_flat: Vec<bool>,
    /// Whether the position to keep is still to come.
    before_keep: bool,
    indent: usize,
}

impl<'a> Writer<'a> {
    pub fn new(printer: Printer<'a>, extent: Extent<'a>) -> Self {
        Self {
            printer,
            signature: printer.signature,
            extent,
            syntax: FxHashMap::default(),
            tasks: Vec::new(),
            text: String::new(),
            characters: 0,
            parts: Vec::new(),
            breaks: Vec::new(),
            are_flat: Vec::new(),
            before_keep: false,
            indent: 0,
        }
    }

    pub fn write(self, term: &'a Term, keep: Option<&'a [usize]>) -> Layout {
        let Ok(written) = self.write_while(term, keep, |_| Ok::<(), Infallible>(()));
        written
    }

    pub fn write_while<E>(
        mut self,
        term: &'a Term,
        keep: Option<&'a [usize]>,
        mut go_on: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Layout, E> {
        let depth = self.folding().map_or(usize::MAX, |folding| folding.depth);
        self.before_keep = keep.is_some();
        self.tasks.push(Task::Term(Visit { term, part: None, depth, keep }, 0, Place::TOP));
        while let Some(task) = self.tasks.pop() {
            let before = self.text.len();
            match task {
                Task::Term(visit, index, place) => self.term(visit, index, place),
                Task::Mixfix(visit, from, place) => self.flat_rest(visit, from, place),
                Task::Prefix(visit, from, kinds_known) => self.prefix_arguments(visit, from, kinds_known),
                Task::Text(text) => self.emit(text),
                Task::Format(word, spaced) => self.format(word, spaced),
                Task::Qualifier(sort) => self.qualifier(sort),
                Task::EndPart(part) => self.parts[part].range.end = self.text.len(),
            }
            go_on(self.text.len().saturating_sub(before))?;
            if matches!(self.extent, Extent::Start(width) if self.characters > width) {
                break;
            }
        }
        Ok(Layout { text: self.text, parts: self.parts, breaks: self.breaks, top: Position::default() })
    }

    fn folding(&self) -> Option<Folding<'a>> {
        if let Extent::Folded(folding) = self.extent { Some(folding) } else { None }
    }

    fn emit(&mut self, text: &str) {
        if matches!(self.extent, Extent::Whole) {
            return self.text.push_str(text);
        }
        let text = printable(text);
        self.characters += text.chars().count();
        self.text.push_str(&text);
    }

    /// Whether a layout has used up its characters. Half are saved for the position to keep.
    fn is_full(&self) -> bool {
        self.folding()
            .is_some_and(|folding| self.characters >= folding.characters >> u8::from(self.before_keep))
    }

    fn syntax(&mut self, op: OpId) -> Rc<Syntax<'a>> {
        let signature = self.signature;
        let (name, manner) = (&signature.op(op).name, self.printer.manner);
        let of_op = || match signature.notation {
            Notation::Mixfix => Syntax {
                form: Form::of(signature, op).filter(|_| manner.is_none_or(|it| it.mixfix)),
                prefix_name: escape_name(name),
                overloads: Overloads::of(signature, op),
            },
            _ => Syntax { form: None, prefix_name: name.into(), overloads: Overloads::default() },
        };
        Rc::clone(self.syntax.entry(op).or_insert_with(|| Rc::new(of_op())))
    }

    /// Starts the part of a subterm, if this is a layout and its parent has one.
    fn begin_part(&mut self, visit: &mut Visit, index: usize, folded: bool) {
        if self.folding().is_some() && (visit.part.is_some() || self.parts.is_empty()) {
            let start = self.text.len();
            let is_item = visit.part.is_some_and(|parent| self.are_flat[parent])
                && visit.term.size() > 1 + visit.term.args().len();
            self.are_flat.push(visit.term.op().is_some_and(|op| self.is_assoc(op)));
            self.parts.push(Part { range: start..start, parent: visit.part, index, folded, is_item });
            visit.part = Some(self.parts.len() - 1);
            self.tasks.push(Task::EndPart(self.parts.len() - 1));
        }
    }

    fn argument(&self, parent: Visit<'a>, index: usize) -> Visit<'a> {
        let keep = parent.keep.and_then(|keep| keep.strip_prefix(&[index]));
        let depth = match (self.folding(), keep) {
            (Some(folding), Some([])) => folding.depth,
            // What stands beside the way down to the kept position shows its top, however deep it is.
            (_, Some(_)) => parent.depth.saturating_sub(1).max(2),
            _ => parent.depth.saturating_sub(1),
        };
        Visit { term: &parent.term.args()[index], part: parent.part, depth, keep }
    }

    /// The first argument from `from` on that is shown. The count of arguments stands for none.
    fn next_shown(&self, visit: Visit, from: usize) -> usize {
        let count = visit.term.args().len();
        let flat = visit.term.op().is_some_and(|op| self.signature.op(op).attributes.assoc) && count > 2;
        let Some(folding) = self.folding().filter(|_| flat) else { return from };
        let kept = visit.keep.and_then(<[usize]>::first).copied();
        let first = kept.unwrap_or(0).saturating_sub(folding.arguments / 2);
        let first = first.min(count.saturating_sub(folding.arguments));
        match kept.filter(|&kept| kept >= from) {
            Some(kept) if self.is_full() => kept,
            Some(_) => from.max(first),
            None if self.is_full() || from >= first.saturating_add(folding.arguments) => count,
            None => from,
        }
    }

    fn term(&mut self, mut visit: Visit<'a>, index: usize, mut place: Place<'a>) {
        let (signature, term) = (self.signature, visit.term);
        self.before_keep &= visit.keep != Some(&[]);
        let room = match self.extent {
            Extent::Start(width) => Some(width),
            Extent::Folded(folding) => Some(folding.characters),
            Extent::Whole => None,
        };
        let room = room.filter(|_| self.printer.unquotes && visit.keep.is_none_or(<[usize]>::is_empty));
        if let Some(text) =
            room.and_then(|it| self.printer.unquoted(term, it.saturating_sub(self.characters)))
        {
            self.begin_part(&mut visit, index, false);
            return self.emit(&text);
        } else if let Some(token) = self.leaf(term) {
            return self.token(visit, index, place, &token);
        }
        let Some(op) = term.op() else { return };
        let is_beyond = visit.keep.is_none() && (visit.depth == 0 || self.is_full());
        if !term.args().is_empty()
            && (is_beyond || visit.keep.is_none_or(<[usize]>::is_empty) && self.is_folded(visit, index))
        {
            self.begin_part(&mut visit, index, true);
            return self.emit("…");
        }
        let syntax = self.syntax(op);
        let (height, innermost) = self.tower(visit);
        let form = syntax.form.as_ref().filter(|_| height == 1);
        let kinds_known = syntax.overloads.tells_arguments(&place);
        if syntax.overloads.needs_sort(&place) {
            self.open(Task::Qualifier(term.sort()), &mut place);
        } else if form.is_some_and(|form| {
            let is_asked = self.printer.manner.is_some_and(|it| it.parentheses) && !term.args().is_empty();
            is_asked || place.needs_parentheses(signature, op, form)
        }) {
            self.open(Task::Text(")"), &mut place);
        }
        self.begin_part(&mut visit, index, false);
        if let Some(form) = form {
            place.kind_known = kinds_known;
            return self.pieces(visit, op, form, 0, place);
        }
        let lisp = signature.notation == Notation::Parenthesised;
        if term.args().is_empty() {
            return self.emit(&syntax.prefix_name);
        }
        self.emit(if lisp { "(" } else { "" });
        self.emit(&syntax.prefix_name);
        if height > 1 {
            self.emit(&format!("^{height}"));
            visit = self.descend(visit, height, innermost);
        }
        self.emit(if lisp { " " } else { "(" });
        self.tasks.push(Task::Text(")"));
        self.prefix_arguments(visit, 0, kinds_known);
    }

    /// Whether the user has folded this argument of the visit's part.
    fn is_folded(&self, visit: Visit, index: usize) -> bool {
        let upwards = || {
            let parents = std::iter::successors(visit.part, |&part| self.parts[part].parent);
            visit
                .part
                .map(|_| index)
                .into_iter()
                .chain(parents.filter(|&part| part > 0).map(|part| self.parts[part].index))
        };
        self.folding()
            .is_some_and(|it| it.folded.iter().any(|position| position.0.iter().rev().copied().eq(upwards())))
    }

    fn open(&mut self, close: Task<'a>, place: &mut Place<'a>) {
        self.emit("(");
        self.tasks.push(close);
        let kind_known = place.kind_known;
        *place = Place::TOP;
        place.kind_known = kind_known;
    }

    /// The one token of a variable, a literal or a fraction.
    fn leaf(&self, term: &Term) -> Option<String> {
        match term.head() {
            Head::Var(var) => Some(self.printer.var(var)),
            Head::Literal(literal) => Some(literal.to_string()),
            Head::Op(_) if self.printer.manner.is_some_and(|it| !it.fractions) => None,
            Head::Op(_) => self.signature.as_fraction(term).map(|(above, below)| format!("{above}/{below}")),
        }
    }

    fn token(&mut self, mut visit: Visit<'a>, index: usize, mut place: Place<'a>, token: &str) {
        let signature = self.signature;
        let is_constant = |&op: &OpId| signature.op(op).arity() == 0;
        let mixfix = signature.notation == Notation::Mixfix;
        if mixfix && !place.kind_known && signature.ops_named(token).iter().any(is_constant) {
            self.open(Task::Qualifier(visit.term.sort()), &mut place);
        }
        const LONGEST_SHOWN: usize = 1000;
        let limit = self.folding().map(|folding| folding.characters.min(LONGEST_SHOWN));
        self.begin_part(&mut visit, index, false);
        match limit.and_then(|limit| token.char_indices().nth(limit)) {
            Some((cut, _)) => self.emit(&format!("{}…", &token[..cut])),
            None => self.emit(token),
        }
    }

    fn qualifier(&mut self, sort: SortId) {
        let sorts = &self.signature.sorts;
        let members = sorts.members(sort);
        let is_top = |&&top: &&SortId| members.iter().all(|&other| other == top || !sorts.leq(top, other));
        let named = if sorts.is_kind(sort) { members.iter().find(is_top).copied() } else { None };
        self.emit(").");
        self.emit(sorts.name(named.unwrap_or(sort)));
    }

    /// How often an `iter` operator is applied in a row, and its last application. It stops at a kept position.
    fn tower(&self, visit: Visit<'a>) -> (usize, &'a Term) {
        let (mut height, mut term) = (1, visit.term);
        if term.op().is_some_and(|op| self.signature.op(op).attributes.iter) {
            let most = visit.keep.map(<[usize]>::len).filter(|&steps| steps > 0).unwrap_or(usize::MAX);
            while let [inner] = term.args()
                && inner.op() == term.op()
                && height < most
            {
                (height, term) = (height + 1, inner);
            }
        }
        // People write a low tower out, as in `s s N`.
        if self.printer.bare && height <= 3 { (1, visit.term) } else { (height, term) }
    }

    /// Goes to the last application of a tower. Below a tall one, a layout has no parts.
    fn descend(&mut self, mut visit: Visit<'a>, height: usize, innermost: &'a Term) -> Visit<'a> {
        const TALL: usize = 64;
        if height > TALL && visit.keep.is_none_or(<[usize]>::is_empty) {
            return Visit { term: innermost, part: None, depth: visit.depth, keep: None };
        }
        for _ in 1..height {
            visit = Visit { depth: visit.depth, ..self.argument(visit, 0) };
            self.begin_part(&mut visit, 0, false);
        }
        visit
    }

    fn prefix_arguments(&mut self, visit: Visit<'a>, from: usize, kinds_known: bool) {
        let (Some(op), count) = (visit.term.op(), visit.term.args().len()) else { return };
        if from > 0 {
            self.emit(if self.signature.notation == Notation::Parenthesised { " " } else { ", " });
        }
        let shown = self.next_shown(visit, from);
        let next = shown.max(from + 1);
        if next < count {
            self.tasks.push(Task::Prefix(visit, next, kinds_known));
        }
        if shown > from {
            return self.emit("…");
        }
        // REC, ARI and COPS have no flat form: `f(a, f(b, c))`.
        if self.signature.notation != Notation::Mixfix && from > 0 && next < count && self.is_assoc(op) {
            let (lisp, name) =
                (self.signature.notation == Notation::Parenthesised, &self.signature.op(op).name);
            self.emit(&if lisp { format!("({name} ") } else { format!("{name}(") });
            self.tasks.insert(self.tasks.len() - 1, Task::Text(")"));
        }
        let mut place = Place::in_prefix(self.signature, op, from, count, self.syntax(op).overloads);
        place.kind_known = kinds_known;
        self.tasks.push(Task::Term(self.argument(visit, from), from, place));
    }

    fn is_assoc(&self, op: OpId) -> bool {
        self.signature.op(op).attributes.assoc
    }

    /// The arguments of a flat term from `from` on, as if they were a term of their own.
    fn flat_rest(&mut self, visit: Visit<'a>, from: usize, mut place: Place<'a>) {
        let (Some(op), count) = (visit.term.op(), visit.term.args().len()) else { return };
        if self.next_shown(visit, from) == count {
            return self.emit("…");
        }
        if from + 1 == count {
            return self.term(self.argument(visit, from), from, place);
        }
        let syntax = self.syntax(op);
        let Some(form) = &syntax.form else { return };
        if place.needs_parentheses(self.signature, op, form) {
            self.open(Task::Text(")"), &mut place);
        }
        self.pieces(visit, op, form, from, place);
    }

    /// Schedules the tokens and arguments of a mixfix form. `place.kind_known` speaks of the arguments.
    fn pieces(&mut self, visit: Visit<'a>, op: OpId, form: &Form<'a>, from: usize, place: Place<'a>) {
        let format = &self.signature.op(op).attributes.format;
        let format = (format.len() == form.pieces.len() + 1).then_some(format);
        let is_tight = |piece: Piece| matches!(piece, Piece::Token(token) if token.starts_with(is_special));
        let shown = self.next_shown(visit, from);
        self.tasks.extend(format.and_then(|words| words.last()).map(|word| Task::Format(word, false)));
        for (at, &piece) in form.pieces.iter().enumerate().rev() {
            self.tasks.push(match piece {
                Piece::Token(token) => Task::Text(token),
                Piece::Hole(hole) => {
                    let mut inner = place.in_form(self.signature, op, form, at, hole);
                    inner.kind_known = place.kind_known;
                    match hole {
                        1 if self.is_assoc(op) => Task::Mixfix(visit, shown.max(from + 1), inner),
                        _ if shown > from => Task::Text("…"),
                        _ => Task::Term(self.argument(visit, from + hole), from + hole, inner),
                    }
                }
            });
            let spaced = at > 0 && !is_tight(piece) && !is_tight(form.pieces[at - 1]);
            match format {
                Some(words) if at > 0 || self.breaks_lines() => {
                    self.tasks.push(Task::Format(&words[at], spaced))
                }
                _ if spaced => self.tasks.push(Task::Text(" ")),
                _ => {}
            }
        }
    }

    fn breaks_lines(&self) -> bool {
        (self.printer.formatted || self.printer.manner.is_some_and(|it| it.format))
            && matches!(self.extent, Extent::Whole)
    }

    /// Colours are left out, and tokens never run together.
    fn format(&mut self, word: &str, spaced: bool) {
        let start = self.text.len();
        if let Some(manner) = self.printer.manner {
            self.text.push(' ');
            for letter in word.chars().filter(|_| manner.format) {
                match letter {
                    '+' => self.indent += 1,
                    '-' => self.indent = self.indent.saturating_sub(1),
                    'i' => self.text += &"\\s ".repeat(self.indent),
                    'd' => {}
                    _ => self.text.extend(['\\', letter, ' ']),
                }
            }
        } else if self.breaks_lines() {
            for letter in word.chars() {
                match letter {
                    '+' => self.indent += 1,
                    '-' => self.indent = self.indent.saturating_sub(1),
                    'i' => self.text.extend(std::iter::repeat_n(' ', self.indent)),
                    'n' => self.text.push('\n'),
                    't' => self.text.push('\t'),
                    's' => self.text.push(' '),
                    _ => {}
                }
            }
        }
        let is_last = matches!(self.tasks.last(), None | Some(Task::EndPart(_) | Task::Text(" " | ")")));
        if self.text.len() == start && (spaced || !is_last && word.contains(['n', 't', 's'])) {
            self.breaks.extend((self.folding().is_some() && word.contains('n')).then_some(start));
            self.emit(" ");
        }
    }
}
