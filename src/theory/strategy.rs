//! Maude's strategy language: expressions as they are written, and the numbered form that a machine follows.

use std::sync::Arc;

use super::{Fragment, Span};
use crate::term::{Signature, Term, Var};

/// Where a pattern may match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// Also on some of the arguments of an associative top.
    Extension,
    Anywhere,
}

/// One combinator. The others are written with these: `a or-else b` is `a ? idle : b`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Combinator {
    Idle,
    Fail,
    /// A step by the rules with a label, or by any. Its operands solve their rewrite conditions.
    Apply {
        label: Option<Arc<str>>,
        given: Vec<(Var, Term)>,
        is_top: bool,
    },
    /// A test, or a `matchrew` with one operand for each of `subterms`.
    Match {
        extent: Extent,
        pattern: Term,
        condition: Vec<Fragment>,
        subterms: Vec<Var>,
    },
    /// Its operands are the definitions that it may take.
    Call {
        name: Arc<str>,
        args: Vec<Term>,
    },
    /// An `sd` or a `csd`, whose operand is its body.
    Define {
        name: Arc<str>,
        patterns: Vec<Term>,
        condition: Vec<Fragment>,
    },
    /// `a ; b`
    Then,
    /// `a | b`
    Either,
    /// `a ? b : c`
    Branch,
    /// `a *`, `a +` and `a !`
    Star,
    Plus,
    Normal,
    One,
}

impl Combinator {
    pub fn condition(&self) -> &[Fragment] {
        if let Self::Match { condition, .. } | Self::Define { condition, .. } = self {
            condition
        } else {
            &[]
        }
    }

    pub fn patterns(&self) -> &[Term] {
        match self {
            Self::Match { pattern, .. } => std::slice::from_ref(pattern),
            Self::Define { patterns, .. } => patterns,
            _ => &[],
        }
    }

    /// The terms that are reduced before it is tried.
    pub fn arguments(&self) -> Vec<&Term> {
        match self {
            Self::Apply { given, .. } => given.iter().map(|(_, term)| term).collect(),
            Self::Call { args, .. } => args.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// The variables that its operands see, where it sees `outer`. Those of `outer` come first, if any stay.
    pub fn scope(&self, outer: &[Var]) -> Vec<Var> {
        let mut scope = if matches!(self, Self::Define { .. }) { Vec::new() } else { outer.to_vec() };
        for var in Term::distinct_vars(
            self.patterns().iter().chain(self.condition().iter().filter_map(Fragment::pattern)),
        ) {
            scope.extend((!scope.contains(var)).then(|| var.clone()));
        }
        scope
    }
}

#[derive(Clone, Debug)]
pub struct Strategy {
    pub combinator: Combinator,
    pub operands: Vec<Strategy>,
    pub span: Span,
}

impl Strategy {
    /// The first variable that is used where nothing binds it, and the part that uses it.
    pub fn unbound_variable(&self, outer: &[Var]) -> Option<(Var, &Span)> {
        let it = &self.combinator;
        let mut bound = outer.iter().cloned().chain(it.patterns().iter().flat_map(Term::vars)).collect();
        let own = Fragment::unbound_variable(&mut bound, it.condition(), it.arguments());
        own.map(|var| (var, &self.span))
            .or_else(|| self.operands.iter().find_map(|operand| operand.unbound_variable(&it.scope(outer))))
    }
}

/// An index into [`Plan::parts`].
pub type PartId = u32;

#[derive(Clone, Debug)]
pub struct Part {
    pub combinator: Combinator,
    pub operands: Vec<PartId>,
    /// The variables that are bound where it begins.
    pub scope: Vec<Var>,
    /// The definition that it is, or stands in.
    pub definition: Option<PartId>,
    pub span: Span,
}

impl Part {
    /// Its text, without its keyword and its body if it is a definition.
    pub fn head(&self) -> Span {
        let (text, start) = (self.span.text(), self.span.range.start);
        let Combinator::Define { .. } = self.combinator else { return self.span.clone() };
        let end = text.find(":=").or_else(|| text.find("to expr")).unwrap_or(text.len());
        let keyword = ["sd", "csd"]
            .into_iter()
            .find(|it| text.starts_with(it) && text[it.len()..].starts_with(char::is_whitespace));
        self.span
            .source
            .span(start + text.len() - text[keyword.map_or(0, str::len)..].trim_start().len()..start + end)
    }
}

/// A module's definitions, with each call resolved. A command's plan has the same numbers, and its own parts after them.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub parts: Vec<Part>,
    definitions: Vec<PartId>,
}

impl PartialEq for Plan {
    fn eq(&self, other: &Self) -> bool {
        self.parts
            .iter()
            .map(|it| (&it.combinator, &it.operands))
            .eq(other.parts.iter().map(|it| (&it.combinator, &it.operands)))
    }
}

impl Eq for Plan {}

impl Plan {
    pub fn of(signature: &Signature, definitions: &[Strategy]) -> Self {
        let mut plan = Self::default();
        plan.definitions = definitions.iter().map(|it| plan.add(it, &[], None)).collect();
        plan.resolve(signature);
        plan
    }

    /// With the strategy of a command, and the number of that.
    pub fn with(&self, signature: &Signature, strategy: &Strategy) -> (Self, PartId) {
        let mut plan = self.clone();
        let root = plan.add(strategy, &[], None);
        plan.resolve(signature);
        (plan, root)
    }

    pub fn part(&self, id: PartId) -> &Part {
        &self.parts[id as usize]
    }

    /// The name of the strategy that a part defines or calls.
    pub fn name(&self, id: PartId) -> Option<&Arc<str>> {
        let (Combinator::Define { name, .. } | Combinator::Call { name, .. }) = &self.part(id).combinator
        else {
            return None;
        };
        Some(name)
    }

    pub fn definitions_of<'a>(&'a self, name: &'a str) -> impl Iterator<Item = PartId> + 'a {
        self.definitions.iter().copied().filter(move |&id| self.name(id).is_some_and(|it| **it == *name))
    }

    /// The parts that a run from `root` may come to.
    pub fn reachable(&self, root: PartId) -> Vec<PartId> {
        let (mut seen, mut pending) = (vec![false; self.parts.len()], vec![root]);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut seen[id as usize], true) {
                pending.extend(&self.part(id).operands);
            }
        }
        (0..).zip(seen).filter_map(|(id, is_seen)| is_seen.then_some(id)).collect()
    }

    fn add(
        &mut self,
        Strategy { combinator, operands, span }: &Strategy,
        scope: &[Var],
        within: Option<PartId>,
    ) -> PartId {
        let (id, defines) = (self.parts.len() as PartId, matches!(combinator, Combinator::Define { .. }));
        let (definition, scope) = if defines { (Some(id), &[][..]) } else { (within, scope) };
        self.parts.push(Part {
            combinator: combinator.clone(),
            operands: Vec::new(),
            scope: scope.to_vec(),
            definition,
            span: span.clone(),
        });
        let inner = combinator.scope(scope);
        self.parts[id as usize].operands =
            operands.iter().map(|it| self.add(it, &inner, definition)).collect();
        id
    }

    /// Gives each call that has no definition yet those of its name on the kinds of its arguments.
    fn resolve(&mut self, signature: &Signature) {
        let kinds = |terms: &[Term]| Vec::from_iter(terms.iter().map(|it| signature.sorts.kind(it.sort())));
        for index in 0..self.parts.len() {
            if let Part { combinator: Combinator::Call { name, args }, operands, .. } = &self.parts[index]
                && operands.is_empty()
            {
                let fitting = self
                    .definitions_of(name)
                    .filter(|&id| kinds(self.part(id).combinator.patterns()) == kinds(args));
                self.parts[index].operands = fitting.collect();
            }
        }
    }
}
