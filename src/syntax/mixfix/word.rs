//! What each token can be: a terminal of the grammar, a variable, a literal, or several at once.

use std::ops::Range;

use smallvec::SmallVec;

use super::grammar::{END, Grammar, Nonterminal, QUALIFIER, Terminal};
use super::{Token, Variables, rules};
use crate::term::{Signature, SortId, Term, Var, is_special, iteration};

/// One token, or the several of `X:List{Nat}` or `.List{Nat}`.
pub struct Word {
    /// Its own spelling, and the class it belongs to, where the grammar has them.
    pub terminals: [Option<Terminal>; 2],
    /// The variable or the literal that it spells, and the nonterminal of that.
    pub leaf: Option<(Term, Nonterminal)>,
    /// The sort that it names as a qualifier.
    pub qualifier: Option<SortId>,
    /// The index of its first token.
    pub token: u32,
}

impl Word {
    pub fn is(&self, terminal: Terminal) -> bool {
        self.terminals.contains(&Some(terminal))
    }

    pub fn is_known(&self) -> bool {
        self.terminals != [None; 2] || self.leaf.is_some()
    }
}

/// The tokens of one input, and the words they make. The last word is the end of the input.
pub struct Input<'a> {
    pub tokens: &'a [Token],
    pub words: Vec<Word>,
}

impl<'a> Input<'a> {
    pub fn new(grammar: &Grammar, signature: &Signature, variables: &Variables, tokens: &'a [Token]) -> Self {
        let mut words = Vec::with_capacity(tokens.len() + 1);
        // The first few variables, so that their occurrences share one term.
        let mut seen: SmallVec<[Term; 8]> = SmallVec::new();
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let text = &*token.text;
            let own = grammar.terminals.get(text).copied();
            let mut word = Word { terminals: [own, None], leaf: None, qualifier: None, token: at as u32 };
            let (mut leaf, mut length) = (None, 1);
            let follows = |expected: &[&str]| {
                at >= expected.len()
                    && tokens[at - expected.len()..].iter().zip(expected).all(|(t, e)| t.is(e))
            };
            let qualifier =
                text.strip_prefix('.').filter(|_| follows(&[")"])).or(follows(&[")", "."]).then_some(text));
            if let Some((sort, used)) = qualifier.and_then(|name| sort_at(signature, name, &tokens[at + 1..]))
            {
                (word.terminals[1], word.qualifier, length) = (Some(QUALIFIER), Some(sort), 1 + used);
            }
            if text.starts_with(is_special) {
                // A bracket or a comma is a terminal and nothing else.
            } else if let Some(&sort) = variables.get(text) {
                let known =
                    seen.iter().position(|var| var.as_var().is_some_and(|var| var.name == token.text));
                leaf = known.map(|at| seen[at].clone()).or_else(|| {
                    let var = Term::var(Var::new(token.text.clone(), sort));
                    seen.extend((seen.len() < seen.inline_size()).then(|| var.clone()));
                    Some(var)
                });
            } else if let Some((name, sort)) = inline_variable(text)
                && let Some((sort, used)) = sort_at(signature, sort, &tokens[at + 1..])
            {
                (leaf, length) = (Some(Term::var(Var::new(name, sort))), 1 + used);
            } else if let Some((name, _)) = iteration(text) {
                word.terminals[1] = grammar.terminals.get(rules::iterated(name).as_str()).copied();
            }
            word.leaf = leaf.or_else(|| signature.read_literal(text)).map(|leaf| {
                let nonterminal = grammar.nonterminal(signature, leaf.sort());
                (leaf, nonterminal)
            });
            word.terminals[0] = own.filter(|_| length == 1);
            words.push(word);
            at += length;
        }
        words.push(Word { terminals: [Some(END), None], leaf: None, qualifier: None, token: at as u32 });
        Self { tokens, words }
    }

    /// The tokens of a range of words.
    pub fn tokens_of(&self, words: Range<u32>) -> &'a [Token] {
        let first_token =
            |word: u32| self.words.get(word as usize).map_or(self.tokens.len(), |w| w.token as usize);
        &self.tokens[first_token(words.start)..first_token(words.end)]
    }
}

/// The two halves of `X:Sort`.
pub fn inline_variable(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once(':').filter(|(name, _)| !name.is_empty() && !name.starts_with(['"', '\'']))
}

/// The longest sort or kind that starts with `name` and goes on in `rest`, and how many of those tokens it takes.
fn sort_at(signature: &Signature, name: &str, rest: &[Token]) -> Option<(SortId, usize)> {
    let sorts = &signature.sorts;
    if name.is_empty() && rest.first()?.is("[") {
        let (sort, mut used) = sort_at(signature, &rest.get(1).filter(|t| !t.is("["))?.text, &rest[2..])?;
        while rest.get(2 + used)?.is(",") {
            let (other, more) = sort_at(signature, &rest.get(3 + used)?.text, &rest[4 + used..])?;
            used += 2 + (sorts.kind(other) == sorts.kind(sort)).then_some(more)?;
        }
        return rest[2 + used].is("]").then(|| (sorts.kind(sort), 3 + used));
    }
    const LONGEST: usize = 256;
    let mut name = name.replace('`', "");
    let mut found = sorts.find(&name).filter(|&sort| !sorts.is_kind(sort)).map(|sort| (sort, 0));
    let mut depth = 0;
    for (index, token) in rest.iter().enumerate().take(LONGEST) {
        match &*token.text {
            "{" => depth += 1,
            _ if depth == 0 => break,
            "}" => depth -= 1,
            _ => {}
        }
        name.push_str(&token.text);
        if depth == 0 {
            found = sorts.find(&name).map(|sort| (sort, index + 1)).or(found);
        }
    }
    found
}
