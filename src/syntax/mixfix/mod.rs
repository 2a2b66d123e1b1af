//! The parser for Maude's user-defined syntax: terms, conditions, and the bodies of statements and commands.
//!
//! An operator's name has no backquotes: `_[_]`, `_,_`, `foo bar`, `_:: List{Nat}`. A polymorphic operator
//! is one operator for each kind. A sort's name has no spaces: `Map{Nat,Qid}`.

mod ambiguity;
mod bubble;
mod build;
mod chart;
mod explain;
mod forest;
mod grammar;
mod kinds;
mod parts;
mod rules;
#[cfg(test)]
mod tests;
mod unfinished;
mod unknown;
mod word;

use std::ops::Range;
use std::sync::Arc;

use build::{Builder, Pair, Right, TALLEST_TOWER, TooTall};
use chart::Chart;
use forest::NodeId;
pub use grammar::Grammar;
use rules::{Goal, Sign};
use rustc_hash::FxHashMap;
use word::Input;

use super::{Diagnostic, Part, Severity, Token};
use crate::term::{Signature, SortId, Term};
use crate::theory::meta::Parse;
use crate::theory::{Arrow, Conclusion, Fragment, Span};

/// The declared variables of a module.
pub type Variables = FxHashMap<Arc<str>, SortId>;

/// Which statement a body belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `l = r`
    Equation,
    /// `l => r`
    Rule,
    /// `t : S`
    Membership,
}

/// A statement without its keyword, label, attributes and period.
#[derive(Clone, Debug)]
pub struct Body {
    pub left: Term,
    pub conclusion: Conclusion,
    pub condition: Condition,
}

/// Fragments, each with its place. A bare Boolean `t` is `t = true`.
#[derive(Clone, Debug, Default)]
pub struct Condition {
    pub fragments: Vec<Fragment>,
    pub spans: Vec<Span>,
}

/// What a module does not have.
#[derive(Clone, Copy)]
pub enum Missing<'a> {
    Sort(&'a str),
    /// A variable, or a token of an operator.
    Name(&'a str),
}

/// Reads the tokens of one statement or command. All terms come out canonical.
pub struct Parser<'a> {
    grammar: &'a Grammar,
    signature: &'a Signature,
    variables: &'a Variables,
    span: &'a Span,
    /// The ambiguities met so far. The caller reports them.
    pub warnings: Vec<Diagnostic>,
    /// Tells the user where else a name is declared.
    pub whereabouts: &'a dyn Fn(Missing) -> Option<String>,
    /// Whether an error only says where the parse stops, which is quick.
    pub brief: bool,
}

impl<'a> Parser<'a> {
    /// `span` holds the tokens: it gives their source, and the place of an error when there are none.
    pub fn new(
        grammar: &'a Grammar,
        signature: &'a Signature,
        variables: &'a Variables,
        span: &'a Span,
    ) -> Self {
        Self {
            grammar,
            signature,
            variables,
            span,
            warnings: Vec::new(),
            whereabouts: &|_| None,
            brief: false,
        }
    }

    /// A term, in the kind of `sort` if that is given.
    pub fn term(&mut self, tokens: &[Token], sort: Option<SortId>) -> Result<Term, Diagnostic> {
        let kind = sort.map_or(grammar::ANY_KIND, |sort| self.grammar.nonterminal(self.signature, sort));
        let input = self.input(self.grammar, tokens);
        self.parse(&input, Goal::Term(kind), |builder, root| builder.term(root))
    }

    /// The readings of a term as it is written, for `metaParse`.
    pub fn readings(&self, tokens: &[Token], sort: Option<SortId>) -> Parse<Term> {
        let kind = sort.map_or(grammar::ANY_KIND, |sort| self.grammar.nonterminal(self.signature, sort));
        let input = self.input(self.grammar, tokens);
        let stuck = |word: u32| Parse::Stuck(input.words[word as usize].token as usize);
        let (forest, root) = match Chart::parse(self.grammar, self.signature, &input, Goal::Term(kind)) {
            Ok(parsed) => parsed,
            Err(chart::Failure::Stuck(word)) => return stuck(word),
            Err(chart::Failure::TooAmbiguous) => return Parse::TooAmbiguous,
        };
        let mut builder = Builder { is_raw: true, ..Builder::new(self.signature, &input, forest) };
        let (first, both) = (builder.term(root), builder.forest.ambiguity(root));
        builder.swapped.extend(both);
        match (first, (!builder.swapped.is_empty()).then(|| builder.term(root))) {
            (Err(TooTall(word)), _) | (_, Some(Err(TooTall(word)))) => stuck(word),
            (Ok(first), Some(Ok(second))) => Parse::Two(first, second),
            (Ok(only), None) => Parse::One(only),
        }
    }

    /// Fragments joined by `/\`.
    pub fn condition(&mut self, tokens: &[Token]) -> Result<Condition, Diagnostic> {
        let input = self.input(self.grammar, tokens);
        let pairs = self.parse(&input, Goal::Condition, |builder, root| builder.pairs(root))?;
        Ok(self.fragments(&input, pairs))
    }

    /// `l = r`, `l => r` or `t : S`, followed by `if` and a condition when `conditional`.
    pub fn statement(
        &mut self,
        tokens: &[Token],
        relation: Relation,
        conditional: bool,
    ) -> Result<Body, Diagnostic> {
        let (pair, condition) = self.conditional(tokens, Goal::Statement(relation, conditional))?;
        let conclusion = match pair.right {
            Right::Sort(sort) => Conclusion::Membership(sort),
            Right::Term(right) if relation == Relation::Rule => Conclusion::Rule(right),
            Right::Term(right) => Conclusion::Equation(right),
        };
        Ok(Body { left: pair.left, conclusion, condition })
    }

    /// The subterms of such a statement.
    pub fn parts(
        &mut self,
        tokens: &[Token],
        relation: Relation,
        conditional: bool,
    ) -> Result<Vec<Part>, Diagnostic> {
        let input = self.input(self.grammar, tokens);
        self.parse(&input, Goal::Statement(relation, conditional), |builder, root| builder.parts(root))
    }

    /// `term =>* pattern`, with any arrow, and perhaps `such that` or `s.t.` and a condition.
    pub fn search(&mut self, tokens: &[Token]) -> Result<(Term, Arrow, Term, Condition), Diagnostic> {
        let (pair, condition) = self.conditional(tokens, Goal::Search)?;
        let Sign::Search(arrow) = pair.sign else { unreachable!("a search has an arrow") };
        let (term, pattern) = sides(pair);
        Ok((term, arrow, pattern, condition))
    }

    /// `pattern <=? term`, and perhaps `such that` or `s.t.` and a condition.
    pub fn matching(&mut self, tokens: &[Token]) -> Result<(Term, Term, Condition), Diagnostic> {
        let (pair, condition) = self.conditional(tokens, Goal::Match)?;
        let (pattern, term) = sides(pair);
        Ok((pattern, term, condition))
    }

    /// `s =? t`, once or more, joined by `/\`.
    pub fn unification(&mut self, tokens: &[Token]) -> Result<Vec<(Term, Term)>, Diagnostic> {
        let input = self.input(self.grammar, tokens);
        let pairs = self.parse(&input, Goal::Unification, |builder, root| builder.pairs(root))?;
        Ok(pairs.into_iter().map(sides).collect())
    }

    fn input<'t>(&self, grammar: &Grammar, tokens: &'t [Token]) -> Input<'t> {
        Input::new(grammar, self.signature, self.variables, tokens)
    }

    /// Where some words stand. The end of the input is the place after its last token.
    fn place(&self, input: &Input, words: Range<u32>) -> Span {
        let end = input.tokens.last().map(|last| last.range.end..last.range.end);
        let range = Token::extent(input.tokens_of(words)).or(end);
        range.map_or_else(|| self.span.clone(), |range| self.span.source.span(range))
    }

    fn parse<T>(
        &mut self,
        input: &Input,
        goal: Goal,
        build: impl FnOnce(&mut Builder, NodeId) -> Result<T, TooTall>,
    ) -> Result<T, Diagnostic> {
        let (forest, root) = Chart::parse(self.grammar, self.signature, input, goal)
            .map_err(|failure| self.explain(input, goal, failure))?;
        let mut builder = Builder::new(self.signature, input, forest);
        let warning = self.ambiguity(&mut builder, root);
        self.warnings.extend(warning);
        build(&mut builder, root).map_err(|TooTall(word)| {
            let message = format!("an operator can be iterated at most {TALLEST_TOWER} times");
            Diagnostic::error(self.place(input, word..word + 1), message)
        })
    }

    /// A pair, and the condition after it.
    fn conditional(&mut self, tokens: &[Token], goal: Goal) -> Result<(Pair, Condition), Diagnostic> {
        let input = self.input(self.grammar, tokens);
        let mut pairs = self.parse(&input, goal, |builder, root| builder.pairs(root))?;
        let first = pairs.remove(0);
        Ok((first, self.fragments(&input, pairs)))
    }

    fn fragments(&self, input: &Input, pairs: Vec<Pair>) -> Condition {
        let spans = pairs.iter().map(|pair| self.place(input, pair.words.clone())).collect();
        let fragment = |pair: Pair| match (pair.sign, pair.right) {
            (_, Right::Sort(sort)) => Fragment::Sort(pair.left, sort),
            (Sign::Assign, Right::Term(right)) => Fragment::Match(pair.left, right),
            (Sign::Rewrite, Right::Term(right)) => Fragment::Rewrite(pair.left, right),
            (_, Right::Term(right)) => Fragment::Equal(pair.left, right),
        };
        Condition { fragments: pairs.into_iter().map(fragment).collect(), spans }
    }
}

fn sides(pair: Pair) -> (Term, Term) {
    let Right::Term(right) = pair.right else { unreachable!("only `:` takes a sort") };
    (pair.left, right)
}
