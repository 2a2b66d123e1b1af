//! The small edits of one statement that undo the slips that people make. Each has a cost, which is lower the more
//! common the slip is.

use std::ops::Range;

use num_bigint::BigInt;

use crate::syntax::{Edit, Part, Side, Written};
use crate::term::{
    Builtin, Connective, Difference, Literal, OpId, Signature, SortId, Term, Var, name_tokens,
};
use crate::theory::{Fragment, Statement};

/// How many other constants or operators are tried in one place.
const MOST_ALTERNATIVES: usize = 10;

/// How far a statement got in the run. An edit of a part that was never reached changes nothing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Left,
    Condition,
    Right,
}

pub struct Editor<'a> {
    pub signature: &'a Signature,
    pub statement: &'a Statement,
    pub written: &'a Written,
    pub reach: Reach,
    /// Between the result and the expectation.
    pub differences: &'a [Difference],
    /// Whether its operator has other equations.
    pub has_siblings: bool,
    pub found: Vec<(f64, Edit)>,
}

/// Operators that are often written for each other.
fn family(signature: &Signature, op: OpId) -> Option<u8> {
    use Builtin::*;
    let operator = signature.op(op);
    Some(match (operator.builtin, operator.connective()) {
        (Some(True | False), _) => 0,
        (Some(Equal | Unequal), _) => 1,
        (Some(Less | LessEqual | Greater | GreaterEqual), _) => 2,
        (Some(Add | Subtract | Multiply | Difference), _) => 3,
        (Some(Quo | Rem | Divide), _) => 4,
        (Some(Min | Max), _) => 5,
        (_, Some(Connective::And | Connective::Or)) => 6,
        (_, Some(Connective::AndThen | Connective::OrElse)) => 7,
        _ => return None,
    })
}

/// The constants of a sort's kind, those within the sort first.
pub fn constants(signature: &Signature, sort: SortId) -> Vec<Term> {
    let kind = signature.sorts.kind(sort);
    let ops = signature.ops().filter(|(op, it)| it.arity() == 0 && signature.result_kind(*op) == kind);
    let numbers = [0, 1]
        .into_iter()
        .filter_map(|it| signature.int(it))
        .filter(|it| signature.sorts.kind(it.sort()) == kind);
    let mut found: Vec<Term> = numbers.chain(ops.map(|(op, _)| signature.app(op, Vec::new()))).collect();
    let is_identity = |term: &Term| signature.ops().any(|(_, it)| it.identity() == Some(term));
    found.sort_by_cached_key(|it| (!signature.sorts.leq(it.sort(), sort), !is_identity(it)));
    found.truncate(MOST_ALTERNATIVES);
    found
}

impl<'a> Editor<'a> {
    pub fn all(mut self) -> Vec<(f64, Edit)> {
        for part in &self.written.parts {
            let extra = match part.side {
                Side::Left => {
                    if self.reach == Reach::Left {
                        0.0
                    } else {
                        0.4
                    }
                }
                Side::Condition if self.reach >= Reach::Condition => 0.0,
                Side::Right if self.reach == Reach::Right => 0.0,
                _ => continue,
            };
            let before = self.found.len();
            match (part.term.as_var(), part.args.is_empty()) {
                (Some(var), _) => self.variable(part, var),
                (None, true) => self.constant(part),
                (None, false) => self.application(part),
            }
            self.found[before..].iter_mut().for_each(|(cost, _)| *cost += extra);
        }
        self.condition();
        self.attributes();
        self.found
    }

    fn text(&self, range: &Range<usize>) -> &'a str {
        &self.statement.span.source.text[range.clone()]
    }

    fn add(&mut self, cost: f64, range: Range<usize>, text: impl Into<String>) {
        let (span, text) = (self.statement.span.source.span(range), text.into());
        if span.text() != text {
            self.found.push((cost, Edit { span, text }));
        }
    }

    fn count(&self, var: &Var) -> usize {
        self.written.parts.iter().filter(|part| part.term.as_var() == Some(var)).count()
    }

    /// Each variable of the statement in a kind, as it is written.
    fn variables(&self, kind: SortId) -> Vec<(&'a Var, &'a str)> {
        let mut found: Vec<(&Var, &str)> = Vec::new();
        for (var, part) in self.written.parts.iter().filter_map(|part| Some((part.term.as_var()?, part))) {
            if self.signature.sorts.kind(var.sort) == self.signature.sorts.kind(kind)
                && found.iter().all(|(known, _)| *known != var)
            {
                found.push((var, self.text(&part.range)));
            }
        }
        found
    }

    /// A slip of a variable mostly leaves the right one unused, and the wrong one used once too often.
    fn variable(&mut self, part: &'a Part, var: &Var) {
        let loss = match self.count(var) {
            1 => 0.6,
            2 => 1.0,
            _ => 0.0,
        };
        let parts = &self.written.parts;
        let is_doubled = parts.iter().any(|parent| {
            let mut same = parent.args.iter().map(|&arg| &parts[arg]).filter(|it| it.term == part.term);
            same.clone().count() > 1 && same.any(|it| it.range == part.range) && part.side != Side::Left
        });
        for (other, text) in self.variables(var.sort) {
            let gain = if self.count(other) == 1 { 0.9 } else { 0.0 };
            let unlike = if other.sort == var.sort { 0.0 } else { 1.2 };
            // Names that look alike are mixed up more often, and a call seldom gets one variable twice.
            let alike = 0.4 * strsim::normalized_levenshtein(&var.name, &other.name);
            self.add(
                1.6 + loss - gain + unlike - alike - if is_doubled { 0.6 } else { 0.0 },
                part.range.clone(),
                text,
            );
        }
        let in_left = self
            .written
            .parts
            .iter()
            .filter(|it| it.side == Side::Left && it.term.as_var() == Some(var))
            .count();
        if part.side == Side::Left && in_left > 1 {
            // The variable that was meant may be nowhere else in the statement.
            let is_free = |name: &str| {
                self.statement.terms().flat_map(Term::var_occurrences).all(|it| *it.name != *name)
            };
            let declared = self
                .signature
                .variables
                .iter()
                .filter(|(name, sort)| **sort == var.sort && is_free(name))
                .map(|(name, _)| name.to_string());
            let inline = format!("{}2:{}", var.name, self.signature.sorts.name(var.sort));
            self.add(1.7, part.range.clone(), declared.min().unwrap_or(inline));
        }
        for constant in constants(self.signature, var.sort).iter().take(3) {
            self.add(4.0 + loss, part.range.clone(), self.signature.show(constant));
        }
        if part.side != Side::Left
            && self
                .signature
                .number_sort("Int")
                .or(self.signature.number_sort("Nat"))
                .is_some_and(|it| self.signature.sorts.leq(var.sort, it))
        {
            for (cost, step) in [(3.8, "+ 1"), (4.0, "- 1")] {
                self.add(cost, part.range.clone(), format!("({} {step})", self.text(&part.range)));
            }
        }
    }

    fn constant(&mut self, part: &'a Part) {
        let (signature, term) = (self.signature, &part.term);
        let mut others: Vec<(f64, Term)> = Vec::new();
        for (old, new) in
            self.differences.iter().take(8).filter_map(|it| it.old.as_ref().zip(it.new.as_ref()))
        {
            others.extend((old == term && new.size() == 1).then(|| (1.1, new.clone())));
            if let (Some(old), Some(new), Some(own)) = (old.as_int(), new.as_int(), term.as_int()) {
                // Any summand can make up for a difference. One that must change its sign to do so is no slip.
                let shifted = Some(own + new - old).filter(|it| it.sign() == own.sign());
                others.extend(shifted.and_then(|it| signature.int(it)).map(|it| (3.0, it)));
            }
        }
        match term.as_literal() {
            Some(Literal::Int(value)) => {
                let near = [
                    (1.0, value - 1),
                    (1.2, value + 1),
                    (2.4, BigInt::ZERO),
                    (2.4, 1.into()),
                    (3.0, -value),
                    (3.2, value * 10),
                    (3.2, value / 10),
                ];
                others
                    .extend(near.into_iter().filter_map(|(cost, value)| Some((cost, signature.int(value)?))));
            }
            Some(Literal::Float(value)) => {
                let (value, float) =
                    (value.get(), |it: f64| signature.literal(Literal::Float(crate::term::Float::new(it)?)));
                let near = [
                    (1.6, value - 1.0),
                    (1.8, value + 1.0),
                    (2.4, 0.0),
                    (2.4, 1.0),
                    (3.0, -value),
                    (3.0, value * 10.0),
                    (3.0, value / 10.0),
                ];
                others.extend(near.into_iter().filter_map(|(cost, value)| Some((cost, float(value)?))));
            }
            Some(_) => {
                let alike = self
                    .written
                    .parts
                    .iter()
                    .map(|it| &it.term)
                    .filter(|it| it.as_literal().is_some() && it.sort() == term.sort());
                others.extend(alike.take(MOST_ALTERNATIVES).map(|it| (3.4, it.clone())));
            }
            None => {
                let cost = |other: &Term| match other.op().and_then(|op| family(signature, op)) {
                    Some(0) => 1.2,
                    _ if other.sort() == term.sort() => 2.9,
                    _ => 3.8,
                };
                others
                    .extend(constants(signature, term.sort()).into_iter().map(|other| (cost(&other), other)));
            }
        }
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (index, (cost, other)) in others.iter().enumerate() {
            if other != term && others[..index].iter().all(|(_, earlier)| earlier != other) {
                self.add(*cost, part.range.clone(), signature.show(other));
            }
        }
        for (var, text) in self.variables(term.sort()).into_iter().filter(|_| part.side != Side::Left) {
            self.add(if self.count(var) == 1 { 2.6 } else { 3.8 }, part.range.clone(), text);
        }
    }

    fn application(&mut self, part: &'a Part) {
        let (signature, args) =
            (self.signature, part.args.iter().map(|&arg| &self.written.parts[arg]).collect::<Vec<_>>());
        let Some(op) = part.op else { return };
        let (operator, kind) = (signature.op(op), |part: &Part| signature.sorts.kind(part.term.sort()));
        let kinds = |op: OpId| {
            (
                signature.result_kind(op),
                (0..signature.op(op).arity()).map(|it| signature.argument_kind(op, it)).collect::<Vec<_>>(),
            )
        };
        let cost = |other: OpId| match (family(signature, op), family(signature, other)) {
            (Some(own), Some(its)) if own == its => 1.2,
            (Some(_), Some(_)) => 2.8,
            _ if operator.library || signature.op(other).library => 4.2,
            _ => 3.6 - 1.8 * strsim::normalized_levenshtein(&operator.name, &signature.op(other).name),
        };
        let alike = signature.ops().filter(|&(other, it)| {
            other != op && it.arity() == operator.arity() && kinds(other) == kinds(op)
        });
        let mut alike: Vec<(f64, OpId)> = alike.map(|(other, _)| (cost(other), other)).collect();
        alike.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (cost, other) in alike.into_iter().take(MOST_ALTERNATIVES) {
            self.renamed(part, &args, &operator.name, &signature.op(other).name)
                .into_iter()
                .for_each(|text| self.add(cost, part.range.clone(), text));
        }
        for pair in args.windows(2).filter(|pair| kind(pair[0]) == kind(pair[1]) && !operator.attributes.comm)
        {
            let [first, second] = [pair[0].outer.clone(), pair[1].outer.clone()];
            let text =
                [self.text(&second), self.text(&(first.end..second.start)), self.text(&first)].concat();
            self.add(2.3, first.start..second.end, text);
        }
        if part.side != Side::Left {
            for arg in args.iter().filter(|arg| kind(arg) == kind(part)) {
                let cost = if args.len() > 1 {
                    4.0
                } else if operator.library {
                    2.2
                } else {
                    3.4
                };
                self.add(cost, part.range.clone(), self.text(&arg.outer));
            }
        }
    }

    /// The part's text with another operator of the same form, and the layout as it was.
    fn renamed(&self, part: &Part, args: &[&Part], old: &str, new: &str) -> Option<String> {
        let [old, new] = [old, new].map(|name| name_tokens(name).collect::<Vec<_>>());
        if old.len() != new.len() || old.iter().zip(&new).any(|(a, b)| (*a == "_") != (*b == "_")) {
            return None;
        }
        let mut changes = old.into_iter().zip(new).filter(|(token, _)| *token != "_").peekable();
        let (mut text, mut done) = (String::new(), part.range.start);
        for (arg, is_last) in
            args.iter().map(|arg| (arg.outer.clone(), false)).chain([(part.range.end..part.range.end, true)])
        {
            let mut gap = self.statement.span.source.text.get(done..arg.start)?;
            while let Some((before, after)) = changes.peek().and_then(|(token, _)| gap.split_once(token)) {
                text.extend([before, changes.next()?.1]);
                gap = after;
            }
            text.extend([gap, if is_last { "" } else { self.text(&arg) }]);
            done = arg.end;
        }
        changes.next().is_none().then_some(text)
    }

    fn condition(&mut self) {
        let (statement, body) = (self.statement, self.written.body.clone());
        let spans: Vec<Range<usize>> =
            statement.fragment_spans.iter().map(|span| span.range.clone()).collect();
        if self.reach == Reach::Left || spans.len() != statement.condition.len() {
            return;
        }
        let start = statement.span.range.start;
        for (index, (span, fragment)) in spans.iter().zip(&statement.condition).enumerate() {
            match (index.checked_sub(1).map(|it| &spans[it]), spans.get(index + 1)) {
                (Some(before), _) => self.add(2.6, before.end..span.end, ""),
                (None, Some(after)) => self.add(2.6, span.start..after.start, ""),
                (None, None) => {
                    let head = self
                        .text(&(start + 1..span.start))
                        .trim_end()
                        .strip_suffix("if")
                        .unwrap_or_default()
                        .trim_end();
                    self.add(
                        2.9,
                        start..span.end,
                        if head.starts_with('q') { format!("e{head}") } else { head.to_owned() },
                    );
                }
            }
            let is_test = self.written.parts.iter().any(|part| part.outer == *span);
            if is_test && matches!(fragment, Fragment::Equal(..)) {
                self.add(2.4, span.clone(), format!("not ({})", self.text(span)));
            }
        }
        if self.reach < Reach::Right {
            return;
        }
        // A fragment that was left out often looks like another one, with the variable that is now unused.
        let vars: Vec<&Var> = Term::distinct_vars([&statement.left]);
        let mut added: Vec<(f64, String)> = Vec::new();
        for span in &spans {
            for part in self.written.parts.iter().filter(|part| span.contains(&part.range.start)) {
                let others = part.term.as_var().map(|var| self.variables(var.sort)).unwrap_or_default();
                for (_, text) in others.into_iter().filter(|(var, _)| self.count(var) == 1) {
                    added.push((
                        2.2,
                        [
                            self.text(&(span.start..part.range.start)),
                            text,
                            self.text(&(part.range.end..span.end)),
                        ]
                        .concat(),
                    ));
                }
            }
        }
        for var in vars.into_iter().take(6) {
            let others = self.variables(var.sort);
            let Some(&(_, text)) = others.iter().find(|(other, _)| *other == var) else { continue };
            let later = others
                .iter()
                .skip_while(|(other, _)| *other != var)
                .skip(1)
                .filter(|(other, _)| other.sort == var.sort);
            added.extend(later.take(3).map(|(_, other)| (4.4, format!("{text} =/= {other}"))));
            added.extend(
                constants(self.signature, var.sort)
                    .first()
                    .map(|it| (4.4, format!("{text} =/= {}", self.signature.show(it)))),
            );
        }
        for (cost, fragment) in added {
            match spans.last() {
                Some(last) => self.add(cost, last.end..last.end, format!(" /\\ {fragment}")),
                None => self.add(
                    cost,
                    start..body.end,
                    format!("c{} if {fragment}", self.text(&(start..body.end))),
                ),
            }
        }
    }

    fn attributes(&mut self) {
        let (statement, end) = (self.statement, self.written.body.end);
        let tail = self.text(&(end..statement.span.range.end));
        if statement.is_equation() && self.has_siblings && self.reach == Reach::Right {
            match (statement.owise, tail.find('[')) {
                (false, None) => self.add(1.8, end..end, " [owise]"),
                (false, Some(at)) => self.add(1.8, end + at + 1..end + at + 1, "owise "),
                (true, _) => tail
                    .find("[owise]")
                    .into_iter()
                    .for_each(|at| self.add(3.2, end..end + at + "[owise]".len(), "")),
            }
        }
        // A variable may have been declared with too narrow a sort.
        let sorts = &self.signature.sorts;
        for var in statement.left.vars() {
            let above: Vec<SortId> = sorts
                .members(var.sort)
                .iter()
                .copied()
                .filter(|&it| it != var.sort && sorts.leq(var.sort, it))
                .collect();
            for &sort in above
                .iter()
                .filter(|&&it| !above.iter().any(|&other| other != it && sorts.leq(other, it)))
                .take(2)
            {
                let (mut text, mut done) = (String::new(), self.written.body.start);
                let mut places: Vec<&Range<usize>> = self
                    .written
                    .parts
                    .iter()
                    .filter(|it| it.term.as_var() == Some(&var))
                    .map(|it| &it.range)
                    .collect();
                places.sort_by_key(|range| range.start);
                for place in places {
                    text += &format!("{}{}:{}", self.text(&(done..place.start)), var.name, sorts.name(sort));
                    done = place.end;
                }
                self.add(3.6, self.written.body.start..done, text);
            }
        }
    }
}
