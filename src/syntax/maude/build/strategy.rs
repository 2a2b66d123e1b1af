//! Parses strategies. Any of their signs may also be an operator of the user's, so a stretch of tokens is tried at
//! each sign that could part it, from the one that binds most loosely, and what a stretch gives is remembered.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::signature::find_sorts;
use super::unit::Unit;
use crate::syntax::maude::definition::{Name, StatementText};
use crate::syntax::mixfix::Parser;
use crate::syntax::parse::suggest;
use crate::syntax::{Diagnostic, Parsed, Token};
use crate::term::{SortId, Term, Var};
use crate::theory::{Combinator, Extent, Fragment, Span, Strategy, Sugar};

const MOST_TOKENS: usize = 4_000;
const MOST_NESTING: usize = 400;
/// The events of a strategy have room for no longer a condition.
const MOST_FRAGMENTS: usize = 255;

/// The loosest form that a stretch may have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Level {
    Branch,
    OrElse,
    Either,
    Then,
    Primary,
}

type Stretch = Range<usize>;

pub struct StrategyParser<'a, 'p> {
    terms: &'a mut Parser<'p>,
    unit: &'a Unit,
    tokens: &'a [Token],
    span: &'a Span,
    known: FxHashMap<(Stretch, Level), Parsed<Strategy>>,
    depth: usize,
}

/// The first reading that works. Of the errors, it keeps that which came furthest.
fn first<T, I>(
    choices: impl IntoIterator<Item = I>,
    mut read: impl FnMut(I) -> Parsed<T>,
    otherwise: Diagnostic,
) -> Parsed<T> {
    let start = |it: &Diagnostic| it.labels.first().map(|(span, _)| span.range.start);
    let mut furthest: Option<Diagnostic> = None;
    for choice in choices {
        match read(choice) {
            Ok(read) => return Ok(read),
            Err(error) if furthest.as_ref().is_none_or(|it| start(it) < start(&error)) => {
                furthest = Some(error)
            }
            Err(_) => {}
        }
    }
    Err(furthest.unwrap_or(otherwise))
}

/// The strategies of a name that a module sees, by the sorts of their arguments.
pub fn declared(unit: &Unit, name: &str) -> Vec<Vec<SortId>> {
    let named =
        unit.with_imports().flat_map(|it| &it.outline.declarations.strategies).filter(|it| *it.name == *name);
    named.filter_map(|it| find_sorts(&unit.signature().sorts, &it.sorts)).collect()
}

impl<'a, 'p> StrategyParser<'a, 'p> {
    pub fn new(terms: &'a mut Parser<'p>, unit: &'a Unit, tokens: &'a [Token], span: &'a Span) -> Self {
        Self { terms, unit, tokens, span, known: FxHashMap::default(), depth: 0 }
    }

    /// All the tokens, as `term using strategy`.
    pub fn command(&mut self) -> Parsed<(Term, Strategy)> {
        let all = 0..self.tokens.len();
        let missing = self.expected(all.end..all.end, "`using` and a strategy");
        let signs = self.signs(&all, "using");
        let read = first(
            signs,
            |at| Ok((self.term(0..at, None)?, self.strategy(at + 1..all.end, Level::Branch)?)),
            missing,
        )?;
        bound(&read.1, &[]).map(|()| read)
    }

    /// All the tokens, as `name(patterns) := strategy`, and a condition if the text has one.
    pub fn definition(&mut self, text: &StatementText) -> Parsed<Strategy> {
        let all = 0..self.tokens.len();
        let missing = self.expected(all.end..all.end, "`:=`");
        let signs = self.signs(&all, ":=");
        let (at, (name, patterns)) = first(signs, |at| Ok((at, self.call(0..at)?)), missing)?;
        let ends = if text.conditional { self.signs(&(at..all.end), "if") } else { vec![all.end] };
        let missing = self.expected(all.end..all.end, "`if` and a condition");
        let read = |end: usize| {
            let body = self.strategy(at + 1..end, Level::Branch)?;
            Ok((body, if text.conditional { self.condition(end + 1..all.end)? } else { Vec::new() }))
        };
        let (body, condition) = first(ends, read, missing)?;
        let definition = Strategy {
            combinator: Combinator::Define { name, patterns, condition },
            operands: vec![body],
            span: self.span.clone(),
        };
        if text.nonexec { Ok(definition) } else { bound(&definition, &[]).map(|()| definition) }
    }

    /// All the tokens, as a strategy whose variables need not be bound.
    pub fn open_expression(&mut self) -> Parsed<Strategy> {
        self.strategy(0..self.tokens.len(), Level::Branch)
    }

    /// All the tokens, as a strategy that may use the variables of `scope`.
    pub fn expression(&mut self, scope: &[Var]) -> Parsed<Strategy> {
        let strategy = self.open_expression()?;
        bound(&strategy, scope).map(|()| strategy)
    }

    fn word(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| &token.text)
    }

    /// An empty stretch stands at the token after it.
    fn place(&self, stretch: &Stretch) -> Span {
        let next = self.tokens.get(stretch.start).map(|it| it.range.clone());
        let range = Token::extent(&self.tokens[stretch.clone()])
            .or(next)
            .or(self.tokens.last().map(|it| it.range.end..it.range.end));
        range.map_or_else(|| self.span.clone(), |range| self.span.source.span(range))
    }

    fn expected(&self, stretch: Stretch, what: &str) -> Diagnostic {
        Diagnostic::error(self.place(&stretch), format!("expected {what}"))
    }

    /// Where a word stands outside all brackets.
    fn signs(&self, stretch: &Stretch, sign: &str) -> Vec<usize> {
        let mut depth = 0isize;
        let mut is_outside = |word: &str| {
            depth +=
                isize::from(matches!(word, "(" | "[" | "{")) - isize::from(matches!(word, ")" | "]" | "}"));
            depth == 0
        };
        stretch.clone().filter(|&at| is_outside(self.word(at)) && self.word(at) == sign).collect()
    }

    /// What is inside the brackets that the stretch begins with, and what follows them.
    fn bracketed(&self, stretch: &Stretch, [open, close]: [&str; 2]) -> Option<(Stretch, Stretch)> {
        let end = *self.signs(stretch, close).first().filter(|_| self.word(stretch.start) == open)?;
        Some((stretch.start + 1..end, end + 1..stretch.end))
    }

    fn term(&mut self, stretch: Stretch, sort: Option<SortId>) -> Parsed<Term> {
        if stretch.is_empty() {
            Err(self.expected(stretch, "a term"))
        } else {
            self.terms.term(&self.tokens[stretch], sort)
        }
    }

    fn variable(&mut self, at: usize) -> Parsed<Var> {
        let stretch = at.min(self.tokens.len())..self.tokens.len().min(at + 1);
        self.term(stretch.clone(), None)?
            .as_var()
            .cloned()
            .ok_or_else(|| self.expected(stretch, "a variable"))
    }

    fn condition(&mut self, stretch: Stretch) -> Parsed<Vec<Fragment>> {
        let fragments = self.terms.condition(&self.tokens[stretch.clone()])?.fragments;
        let refusal = match () {
            () if fragments.iter().any(|it| matches!(it, Fragment::Rewrite(..))) => {
                "only a rule can have a rewrite in its condition".to_owned()
            }
            () if fragments.len() > MOST_FRAGMENTS => {
                format!("this condition has more parts than the limit of {MOST_FRAGMENTS}")
            }
            () => return Ok(fragments),
        };
        Err(Diagnostic::error(self.place(&stretch), refusal))
    }

    /// Items between commas, which may also stand inside an item. `read` gets the number of each.
    fn list<T>(
        &mut self,
        stretch: Stretch,
        count: usize,
        read: &impl Fn(&mut Self, Stretch, usize) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        // For each place that can be reached, the items before it.
        let mut reached: Vec<(usize, Vec<Stretch>)> = vec![(stretch.start, Vec::new())];
        let mut errors = Vec::new();
        for end in self.signs(&stretch, ",").into_iter().chain([stretch.end]) {
            for (start, items) in reached.clone().into_iter().rev() {
                let is_new = !reached
                    .iter()
                    .any(|it| it.0 == end + 1 && (count == ANY || it.1.len() == items.len() + 1));
                if is_new
                    && (count == ANY
                        || items.len() < count && (items.len() + 1 == count) == (end == stretch.end))
                {
                    match read(self, start..end, items.len()) {
                        Ok(_) => reached
                            .push((end + 1, items.into_iter().chain(std::iter::once(start..end)).collect())),
                        Err(error) => errors.push(error),
                    }
                }
            }
        }
        match reached.pop().filter(|it| it.0 > stretch.end) {
            Some((_, items)) => {
                items.into_iter().enumerate().map(|(index, item)| read(self, item, index)).collect()
            }
            None => first(errors, Err, self.expected(stretch.end..stretch.end, "more arguments")),
        }
    }

    fn node(&self, stretch: &Stretch, combinator: Combinator, operands: Vec<Strategy>) -> Strategy {
        Strategy { combinator, operands, span: self.place(stretch) }
    }

    fn strategy(&mut self, stretch: Stretch, level: Level) -> Parsed<Strategy> {
        if let Some(known) = self.known.get(&(stretch.clone(), level)) {
            return known.clone();
        } else if self.depth > MOST_NESTING || stretch.len() > MOST_TOKENS {
            let message =
                format!("a strategy can have at most {MOST_TOKENS} tokens, nested {MOST_NESTING} deep");
            return Err(Diagnostic::error(self.place(&stretch), message));
        }
        self.depth += 1;
        let read = super::database::with_room(|| self.read(&stretch, level));
        self.depth -= 1;
        self.known.insert((stretch, level), read.clone());
        read
    }

    fn read(&mut self, all: &Stretch, level: Level) -> Parsed<Strategy> {
        let signs =
            [(Level::Branch, "?"), (Level::OrElse, "or-else"), (Level::Either, "|"), (Level::Then, ";")];
        let partings = signs
            .into_iter()
            .filter(|it| it.0 >= level)
            .flat_map(|(level, sign)| self.signs(all, sign).into_iter().map(move |at| (level, at)));
        let readings: Vec<(Level, usize)> = partings.chain([(Level::Primary, 0)]).collect();
        let missing = self.expected(all.clone(), "a strategy");
        let read = |(level, at): (Level, usize)| {
            let (tighter, combinator) = match level {
                Level::Primary => return self.primary(all),
                Level::Branch => (Level::OrElse, Combinator::Branch),
                Level::OrElse => (Level::Either, Combinator::Branch),
                Level::Either => (Level::Then, Combinator::Either),
                Level::Then => (Level::Primary, Combinator::Then),
            };
            let mut operands = vec![self.strategy(all.start..at, tighter)?];
            if level == Level::Branch {
                let missing = self.expected(all.end..all.end, "`:` and a strategy");
                let colons = self.signs(&(at..all.end), ":");
                let arms = |colon: usize| {
                    Ok([self.strategy(at + 1..colon, level)?, self.strategy(colon + 1..all.end, level)?])
                };
                operands.extend(first(colons, arms, missing)?);
            } else {
                let right = self.strategy(at + 1..all.end, level)?;
                let is_more = level != Level::OrElse && right.combinator == combinator;
                operands.extend(if is_more { right.operands } else { vec![right] });
            }
            if level == Level::OrElse {
                return Ok(Strategy::sugared(Sugar::OrElse, operands, &self.place(all)));
            }
            Ok(self.node(all, combinator, operands))
        };
        first(readings, read, missing)
    }

    fn primary(&mut self, all: &Stretch) -> Parsed<Strategy> {
        if all.is_empty() {
            return Err(self.expected(all.clone(), "a strategy"));
        }
        let (word, rest) = (self.word(all.start), all.start + 1..all.end);
        let extent = match word.strip_suffix("rew").unwrap_or(word) {
            "match" => Some(Extent::Whole),
            "xmatch" => Some(Extent::Extension),
            "amatch" => Some(Extent::Anywhere),
            _ => None,
        };
        let matched = extent.map(|extent| self.matching(all, extent, word.ends_with("rew")));
        let (last, before) = (self.word(all.end - 1), all.start..all.end - 1);
        if matches!(last, "*" | "+" | "!") && !matches!(matched, Some(Ok(_))) {
            let operands = vec![self.strategy(before, Level::Primary)?];
            let repeated =
                self.node(all, if last == "!" { Combinator::Normal } else { Combinator::Star }, operands);
            return Ok(if last == "+" { Strategy::at_least_once(repeated) } else { repeated });
        } else if let Some(matched) = matched {
            return matched;
        }
        let inside = |stretch: &Stretch| {
            self.bracketed(stretch, ["(", ")"]).filter(|it| it.1.is_empty()).map(|it| it.0)
        };
        let [idle, fail] = [Combinator::Idle, Combinator::Fail].map(|it| self.node(all, it, Vec::new()));
        match (word, inside(&rest), inside(all)) {
            (.., Some(inner)) => self.strategy(inner, Level::Branch),
            ("idle", ..) if rest.is_empty() => Ok(idle),
            ("fail", ..) if rest.is_empty() => Ok(fail),
            ("all", ..) if rest.is_empty() => Ok(self.node(
                all,
                Combinator::Apply { label: None, given: Vec::new(), is_top: false },
                Vec::new(),
            )),
            ("top" | "one" | "not" | "test" | "try", Some(inner), _) => {
                let mut operand = self.strategy(inner.clone(), Level::Branch)?;
                let sugared = |sugar, operand| Strategy::sugared(sugar, vec![operand], &self.place(all));
                Ok(match (word, &mut operand.combinator) {
                    ("top", Combinator::Apply { is_top, .. }) => {
                        *is_top = true;
                        Strategy { span: self.place(all), ..operand }
                    }
                    ("top", _) => return Err(self.expected(inner, "the label of a rule, or `all`")),
                    ("one", _) => self.node(all, Combinator::One, vec![operand]),
                    ("not", _) => sugared(Sugar::Not, operand),
                    ("test", _) => sugared(Sugar::Test, operand),
                    _ => sugared(Sugar::Try, operand),
                })
            }
            _ if (rest.is_empty() || self.word(rest.start) != "(") && self.labels().any(|it| it == word) => {
                self.application(all)
            }
            _ => self
                .call(all.clone())
                .map(|(name, args)| self.node(all, Combinator::Call { name, args }, Vec::new())),
        }
    }

    fn labels(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.unit
            .with_imports()
            .flat_map(|it| &it.statements)
            .filter(|it| it.is_rule())
            .filter_map(|it| it.label.as_deref())
    }

    /// `label[X <- t]{strategies}`
    fn application(&mut self, all: &Stretch) -> Parsed<Strategy> {
        let (mut rest, mut given, mut operands) = (all.start + 1..all.end, Vec::new(), Vec::new());
        if let Some((inside, after)) = self.bracketed(&rest, ["[", "]"]) {
            let binding = |this: &mut Self, item: Stretch, _| {
                let var = this.variable(item.start)?;
                if item.len() < 2 || this.word(item.start + 1) != "<-" {
                    return Err(this.expected(item.end.min(item.start + 1)..item.end, "`<-` and a term"));
                }
                Ok((var.clone(), this.term(item.start + 2..item.end, Some(var.sort))?))
            };
            (given, rest) = (self.list(inside, ANY, &binding)?, after);
        }
        if let Some((inside, after)) = self.bracketed(&rest, ["{", "}"]) {
            (operands, rest) =
                (self.list(inside, ANY, &|this, item, _| this.strategy(item, Level::Branch))?, after);
        }
        let combinator = Combinator::Apply { label: Some(self.word(all.start).into()), given, is_top: false };
        if rest.is_empty() {
            Ok(self.node(all, combinator, operands))
        } else {
            Err(self.expected(rest, "`;`, `|` or the end of the strategy"))
        }
    }

    /// `name` or `name(terms)`
    pub fn call(&mut self, all: Stretch) -> Parsed<(Name, Vec<Term>)> {
        let (name, rest) = (self.word(all.start), all.end.min(all.start + 1)..all.end);
        let (place, arities) = (self.place(&(all.start..rest.start)), declared(self.unit, name));
        if all.is_empty() || arities.is_empty() {
            let strategies = self
                .unit
                .with_imports()
                .flat_map(|it| &it.outline.declarations.strategies)
                .map(|it| &*it.name);
            return Err(suggest(
                Diagnostic::error(place, format!("there is no rule or strategy `{name}`")),
                name,
                self.labels().chain(strategies),
            ));
        }
        let (inside, after) = self
            .bracketed(&rest, ["(", ")"])
            .filter(|_| !rest.is_empty())
            .unwrap_or((rest.start..rest.start, rest));
        if !after.is_empty() {
            return Err(self.expected(after, "`;`, `|` or the end of the strategy"));
        }
        let misfit = Diagnostic::error(
            place,
            format!("`{name}` takes {}", crate::term::counted(arities[0].len(), "argument")),
        );
        let most = self.signs(&inside, ",").len() + 1;
        let fitting =
            arities.iter().filter(|sorts| sorts.is_empty() == inside.is_empty() && sorts.len() <= most);
        let read = |sorts: &Vec<SortId>| match sorts.len() {
            0 => Ok(Vec::new()),
            count => {
                self.list(inside.clone(), count, &|this, item, index| this.term(item, Some(sorts[index])))
            }
        };
        Ok((name.into(), first(fitting, read, misfit)?))
    }

    /// `match P s.t. C`, or `matchrew P s.t. C by X using s, Y using t`.
    fn matching(&mut self, all: &Stretch, extent: Extent, rewrites: bool) -> Parsed<Strategy> {
        let ends = if rewrites { self.signs(all, "by") } else { vec![all.end] };
        let missing = self.expected(all.end..all.end, "`by X using` and a strategy");
        let read = |end: usize| {
            let head = all.start + 1..end;
            let such_that = self
                .signs(&head, "such")
                .into_iter()
                .find(|&at| at + 1 < end && self.word(at + 1) == "that")
                .map(|at| (at, at + 2));
            let parting = self.signs(&head, "s.t.").first().map(|&at| (at, at + 1)).or(such_that);
            let pattern = self.term(head.start..parting.map_or(end, |it| it.0), None)?;
            let condition = parting.map_or(Ok(Vec::new()), |(_, at)| self.condition(at..end))?;
            let using = |this: &mut Self, item: Stretch, _| {
                let var = this.variable(item.start)?;
                if item.len() < 2 || this.word(item.start + 1) != "using" {
                    return Err(
                        this.expected(item.end.min(item.start + 1)..item.end, "`using` and a strategy")
                    );
                } else if !pattern.has_var(&var) {
                    return Err(this.expected(item.start..item.start + 1, "a variable of the pattern"));
                }
                Ok((var, this.strategy(item.start + 2..item.end, Level::Primary)?))
            };
            let pairs = if rewrites { self.list(end + 1..all.end, ANY, &using)? } else { Vec::new() };
            let (subterms, operands): (Vec<Var>, _) = pairs.into_iter().unzip();
            if let Some(var) =
                subterms.iter().enumerate().find_map(|(at, var)| subterms[..at].contains(var).then_some(var))
            {
                return Err(Diagnostic::error(
                    self.place(&(end + 1..all.end)),
                    format!("`{}` has two strategies", var.name),
                ));
            }
            Ok(self.node(all, Combinator::Match { extent, pattern, condition, subterms }, operands))
        };
        first(ends, read, missing)
    }
}

/// In place of a number of items.
const ANY: usize = usize::MAX;

fn bound(strategy: &Strategy, scope: &[Var]) -> Parsed<()> {
    let error = |(var, span): (Var, &Span)| {
        Diagnostic::error(span.clone(), format!("the variable `{}` is used before it is bound", var.name))
    };
    strategy.unbound_variable(scope).map(error).map_or(Ok(()), Err)
}
