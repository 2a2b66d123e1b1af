//! Strategies and their definitions, up and down.

use super::{IllFormed, Maker, Quoting, Unquoted};
use crate::term::{Term, Var};
use crate::theory::{Combinator, Extent, Span, Strategy, Sugar};

const TESTS: [(Extent, Maker, Maker); 3] = [
    (Extent::Whole, Maker::Match, Maker::Matchrew),
    (Extent::Extension, Maker::Xmatch, Maker::Xmatchrew),
    (Extent::Anywhere, Maker::Amatch, Maker::Amatchrew),
];

const PLAIN: [(Combinator, Maker); 8] = [
    (Combinator::Idle, Maker::Idle),
    (Combinator::Fail, Maker::Fail),
    (Combinator::Then, Maker::Then),
    (Combinator::Either, Maker::Either),
    (Combinator::Branch, Maker::Branch),
    (Combinator::Star, Maker::Star),
    (Combinator::Normal, Maker::Normal),
    (Combinator::One, Maker::One),
];

const SUGAR: [(Sugar, Maker); 4] = [
    (Sugar::OrElse, Maker::OrElse),
    (Sugar::Not, Maker::Not),
    (Sugar::Test, Maker::Test),
    (Sugar::Try, Maker::Try),
];

/// A meta-term may be nested as deep as it likes.
fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, work)
}

impl Quoting<'_> {
    pub fn up_strategy(self, strategy: &Strategy) -> Term {
        let (words, up) = (self.words, |it: &Strategy| deep(|| self.up_strategy(it)));
        if let Some((sugar, operands)) = strategy.sugar()
            && let Some((_, maker)) = SUGAR.into_iter().find(|it| it.0 == sugar)
        {
            return words.make(maker, operands.into_iter().map(up));
        }
        let operands = || strategy.operands.iter().map(up);
        let call = |name: &str, args: &[Term]| {
            words.make(
                Maker::Call,
                [words.qid(name), words.make(Maker::Terms, args.iter().map(|it| self.up(it)))],
            )
        };
        match &strategy.combinator {
            Combinator::Apply { label, given, is_top } => {
                let labelled = |label: &str| {
                    let given = self.up_substitution(given.iter().map(|(var, value)| (var, value)));
                    words.make(
                        Maker::ApplyRule,
                        [words.qid(label), given, words.make(Maker::Strategies, operands())],
                    )
                };
                let step = label.as_deref().map_or_else(|| words.make(Maker::All, []), labelled);
                if *is_top { words.make(Maker::Top, [step]) } else { step }
            }
            Combinator::Match { extent, pattern, condition, subterms } => {
                let (_, test, rewriting) = TESTS[TESTS.iter().position(|it| it.0 == *extent).unwrap_or(0)];
                let parts = [self.up_written(pattern), self.up_condition(condition)];
                if subterms.is_empty() {
                    return words.make(test, parts);
                }
                let using = |(var, by): (&Var, Term)| {
                    words.make(Maker::Using, [self.up(&Term::var(var.clone())), by])
                };
                let pairs = words.make(Maker::Usings, subterms.iter().zip(operands()).map(using));
                words.make(rewriting, parts.into_iter().chain([pairs]))
            }
            Combinator::Call { name, args } => call(name, args),
            Combinator::Define { name, patterns, condition } => {
                let condition = (!condition.is_empty()).then(|| self.up_condition(condition));
                let maker = if condition.is_some() { Maker::Csd } else { Maker::Sd };
                let parts = [call(name, patterns)].into_iter().chain(operands()).chain(condition);
                words.make(maker, parts.chain([words.make(Maker::Attributes, [])]))
            }
            Combinator::Plus => {
                words.make(Maker::Plus, strategy.operands.iter().flat_map(|it| &it.operands).map(up))
            }
            plain => {
                words.make(PLAIN.iter().find(|it| it.0 == *plain).map_or(Maker::Fail, |it| it.1), operands())
            }
        }
    }

    /// An expression, an `sd` or a `csd`. The span of each part holds that part in the module's own syntax.
    pub fn down_strategy(self, quoted: &Term) -> Unquoted<Strategy> {
        let mut strategy = self.down_part(quoted)?;
        if let Some((var, _)) = strategy.unbound_variable(&[]) {
            return Err(IllFormed::new(
                quoted,
                format!("the variable `{}` is used before it is bound", var.name),
            ));
        }
        strategy.spell_out(self.object.printer().bare());
        Ok(strategy)
    }

    /// Its variables may be unbound.
    pub fn down_part(self, quoted: &Term) -> Unquoted<Strategy> {
        use Maker::*;
        let (words, (maker, parts)) = (self.words, self.words.open(quoted));
        let all =
            |parts: &[Term]| deep(|| parts.iter().map(|it| self.down_part(it)).collect::<Unquoted<Vec<_>>>());
        let node = |combinator, operands| Strategy { combinator, operands, span: Span::generated() };
        let call = |call: &Term| match words.open(call) {
            (Some(Call), [name, args]) => Ok((words.name(name)?.clone(), self.down_list(args)?)),
            _ => Err(words.unexpected(call, "the call of a strategy")),
        };
        if let Some((sugar, _)) = SUGAR.into_iter().find(|it| Some(it.1) == maker) {
            return Ok(Strategy::sugared(sugar, all(parts)?, &Span::generated()));
        } else if let Some((combinator, _)) = PLAIN.into_iter().find(|it| Some(it.1) == maker) {
            return Ok(node(combinator, all(parts)?));
        }
        let extent = TESTS.into_iter().find(|it| [Some(it.1), Some(it.2)].contains(&maker)).map(|it| it.0);
        Ok(match (maker, parts) {
            (Some(All), _) => {
                node(Combinator::Apply { label: None, given: Vec::new(), is_top: false }, Vec::new())
            }
            (Some(ApplyRule), [label, given, operands]) => {
                let (label, given) = (Some(words.name(label)?.clone()), self.down_substitution(given)?);
                let given = given.iter().map(|(var, value)| (var.clone(), value.clone())).collect();
                node(
                    Combinator::Apply { label, given, is_top: false },
                    all(words.items(Strategies, operands))?,
                )
            }
            (Some(Top), [step]) => match self.down_part(step)? {
                Strategy { combinator: Combinator::Apply { label, given, .. }, operands, .. } => {
                    node(Combinator::Apply { label, given, is_top: true }, operands)
                }
                _ => return Err(words.unexpected(step, "the application of a rule")),
            },
            (Some(Plus), _) => Strategy::at_least_once(node(Combinator::Star, all(parts)?)),
            (Some(Call), _) => {
                call(quoted).map(|(name, args)| node(Combinator::Call { name, args }, Vec::new()))?
            }
            (Some(Sd | Csd), [head, body, condition @ .., _]) => {
                let (name, patterns) = call(head)?;
                let condition =
                    condition.first().map(|it| self.down_condition(it)).transpose()?.unwrap_or_default();
                node(Combinator::Define { name, patterns, condition }, vec![self.down_part(body)?])
            }
            (_, [pattern, condition, pairs @ ..]) if let Some(extent) = extent => {
                let (pattern, condition) = (self.down(pattern)?, self.down_condition(condition)?);
                let (mut subterms, mut operands) = (Vec::new(), Vec::new());
                for pair in pairs.iter().flat_map(|it| words.items(Usings, it)) {
                    let (Some(Using), [var, by]) = words.open(pair) else {
                        return Err(words.unexpected(pair, "a variable with its strategy"));
                    };
                    let var = self.down_var(var)?;
                    if !pattern.has_var(&var) || subterms.contains(&var) {
                        return Err(IllFormed::new(
                            pair,
                            format!("`{}` must be in the pattern, and listed once", var.name),
                        ));
                    }
                    subterms.push(var);
                    operands.extend(all(std::slice::from_ref(by))?);
                }
                node(Combinator::Match { extent, pattern, condition, subterms }, operands)
            }
            _ => return Err(words.unexpected(quoted, "a strategy")),
        })
    }
}
