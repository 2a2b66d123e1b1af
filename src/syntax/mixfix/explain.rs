//! Why an input has no parse, in the user's terms. Each cause is tried in turn, the most certain first.

use super::ambiguity::quote;
use super::build::Builder;
use super::chart::{Chart, Failure};
use super::forest::NodeId;
use super::grammar::{ANY_KIND, Grammar};
use super::rules::{Goal, Meaning, Sign, Strictness};
use super::word::Input;
use super::{Diagnostic, Parser, Relation, Severity, Token};
use crate::syntax::pasted;
use crate::term::{Form, OpId, name_tokens};

/// The words that start a declaration, a statement or a command, or end a module.
#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "op", "ops", "var", "vars", "sort", "sorts", "subsort", "subsorts", "eq", "ceq", "cq", "mb", "cmb", "rl", "crl",
    "endfm", "endm", "endfth", "endth", "endom", "protecting", "including", "extending", "red", "reduce", "rew",
    "rewrite", "frew", "frewrite", "search", "match", "xmatch", "unify", "parse", "fmod", "mod", "select", "load",
];

impl Parser<'_> {
    pub(super) fn explain(&self, input: &Input, goal: Goal, failure: Failure) -> Diagnostic {
        let Failure::Stuck(stuck) = failure else {
            let whole = self.place(input, 0..input.words.len() as u32);
            return Diagnostic::error(whole, "this has too many readings to choose from")
                .help("add parentheses, or give the operators `prec` and `gather` attributes");
        };
        if self.brief {
            return self.unexpected(input, goal, stuck);
        }
        self.missing_period(input, stuck)
            .or_else(|| self.other_statement(input, goal))
            .or_else(|| self.missing_sign(input, goal))
            .or_else(|| self.unknown_word(input))
            .or_else(|| self.unbalanced(input.tokens))
            .or_else(|| self.wrong_precedence(input, goal))
            .or_else(|| self.wrong_kinds(input, goal, stuck))
            .unwrap_or_else(|| self.unexpected(input, goal, stuck))
    }

    pub(super) fn at(&self, token: &Token) -> crate::theory::Span {
        self.span.source.span(token.range.clone())
    }

    /// A keyword that starts a line where the parse stops, or a period that is part of the token before it.
    fn missing_period(&self, input: &Input, stuck: u32) -> Option<Diagnostic> {
        let (source, at) = (&self.span.source, input.words[stuck as usize].token as usize);
        let starts_line = |at: usize| {
            let (before, token) = (&input.tokens[at - 1], &input.tokens[at]);
            KEYWORDS.contains(&&*token.text)
                && source.line_of(before.range.end) < source.line_of(token.range.start)
        };
        // Attributes may stand between the place where the parse stops and the keyword.
        let attributes = input.tokens.get(at)?.is("[");
        let keyword = (at.max(1)..input.tokens.len())
            .take(if attributes { 64 } else { 2 })
            .find(|&at| starts_line(at))?;
        let last = &input.tokens[keyword - 1];
        if last.text.len() > 1 && last.text.ends_with('.') {
            let error = Diagnostic::error(self.at(last), "the period that ends this needs a space before it");
            return Some(error.help(format!("write `{} .`", &last.text[..last.text.len() - 1])));
        }
        (keyword == at || attributes).then(|| {
            Diagnostic::new(Severity::Error, "missing period")
                .label(source.span(last.range.end..last.range.end), "add ` .` here")
                .label(self.at(&input.tokens[keyword]), "this starts something new")
        })
    }

    /// The body fits another keyword than the one it has.
    fn other_statement(&self, input: &Input, goal: Goal) -> Option<Diagnostic> {
        let Goal::Statement(..) = goal else { return None };
        let keywords = [(Relation::Equation, "eq"), (Relation::Rule, "rl"), (Relation::Membership, "mb")];
        let mut forms = keywords.into_iter().flat_map(|(relation, keyword)| {
            [
                (Goal::Statement(relation, false), keyword.to_owned()),
                (Goal::Statement(relation, true), format!("c{keyword}")),
            ]
        });
        let (_, written) = forms.clone().find(|(form, _)| *form == goal)?;
        let (_, fitting) =
            forms.find(|(form, _)| Chart::parse(self.grammar, self.signature, input, *form).is_ok())?;
        let error = Diagnostic::error(
            self.place(input, 0..input.words.len() as u32),
            format!("this does not have the form of `{written}`"),
        );
        Some(error.help(format!("it has the form of `{fitting}`: write that in place of `{written}`")))
    }

    /// An equation without `=` or a rule without `=>`, and what may stand for it.
    fn missing_sign(&self, input: &Input, goal: Goal) -> Option<Diagnostic> {
        let (sign, what) = match goal {
            Goal::Statement(Relation::Equation, _) => (Sign::Equal.token(), "an equation"),
            Goal::Statement(Relation::Rule, _) => (Sign::Rewrite.token(), "a rule"),
            _ => return None,
        };
        if input.tokens.iter().any(|token| token.text.contains(sign) && !token.is("==") && !token.is("==>")) {
            return None;
        }
        let is_alike = |token: &&Token| {
            let plain = pasted::respelt(&token.text);
            matches!(plain.as_deref().unwrap_or(&token.text), "=" | "==" | "->" | "-->" | "=>" | "==>")
        };
        let found = input.tokens.iter().find(is_alike)?;
        let error = Diagnostic::error(self.at(found), format!("expected `{sign}`, found `{}`", found.text));
        Some(error.help(format!("the sides of {what} are parted by `{sign}`")))
    }

    /// One more token of a mixfix operator, where the parse stops, gives a reading.
    fn missing_token(&self, grammar: &Grammar, input: &Input, goal: Goal, stuck: u32) -> Option<Diagnostic> {
        const MOST_TRIES: usize = 24;
        const MOST_TOKENS: usize = 10_000;
        let at = input.words[stuck as usize].token as usize;
        let (before, after) =
            input.tokens.split_at_checked(at).filter(|_| input.tokens.len() <= MOST_TOKENS)?;
        let candidates = self.signature.ops().flat_map(|(_, operator)| {
            let mut tokens = name_tokens(&operator.name).filter(|&token| token != "_");
            let first = tokens.next().filter(|_| operator.name.contains('_'));
            let opening = first.and_then(|first| before.iter().rfind(|token| token.is(first)));
            tokens.filter_map(move |token| Some((&operator.name, opening?, token)))
        });
        let mut tried = rustc_hash::FxHashSet::default();
        let mut distinct = candidates.filter(|&(.., token)| tried.insert(token)).take(MOST_TRIES);
        let (name, opening, token) = distinct.find(|&(.., token)| {
            let mended = [before, &[Token::new(token, 0..0)], after].concat();
            Chart::parse(grammar, self.signature, &self.input(grammar, &mended), goal).is_ok()
        })?;
        let end = before.last()?.range.end;
        let error = Diagnostic::new(Severity::Error, format!("this `{name}` lacks its `{token}`"));
        Some(
            error
                .label(self.span.source.span(end..end), format!("add `{token}` here"))
                .label(self.at(opening), ""),
        )
    }

    fn unbalanced(&self, tokens: &[Token]) -> Option<Diagnostic> {
        let mut open: Vec<&Token> = Vec::new();
        for token in tokens {
            if token.is("(") {
                open.push(token);
            } else if token.is(")") && open.pop().is_none() {
                return Some(Diagnostic::error(self.at(token), "this `)` closes nothing"));
            }
        }
        Some(Diagnostic::error(self.at(open.last()?), "this `(` is never closed"))
    }

    /// It parses if precedences are ignored: finds an argument that its place does not take.
    fn wrong_precedence(&self, input: &Input, goal: Goal) -> Option<Diagnostic> {
        let grammar = self.grammar.loosened(self.signature, Strictness::NoPrecedence);
        let input = &self.input(grammar, input.tokens);
        let (forest, root) = Chart::parse(grammar, self.signature, input, goal).ok()?;
        let mut builder = Builder::new(self.signature, input, forest);
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            let reading = builder.forest.reading(node);
            pending.extend(&reading.phrases);
            let Some(Meaning::Apply(op) | Meaning::ApplyFlat(op) | Meaning::Iterate(op)) =
                builder.meaning(&reading)
            else {
                continue;
            };
            for (place, &phrase) in reading.phrases.iter().enumerate() {
                let (bound, inner) = (self.bound(&builder, op, node, place), builder.forest.node(phrase));
                if inner.prec > bound {
                    let (words, name) = (inner.origin..inner.end, &self.signature.op(op).name);
                    let text = quote(input.tokens_of(words.clone()));
                    let note = format!(
                        "its precedence is {}, and this place of `{name}` takes at most {bound}",
                        inner.prec
                    );
                    let error = Diagnostic::new(Severity::Error, "precedences leave this without a reading");
                    let error = error.label(self.place(input, words), note);
                    return Some(error.help(format!("add parentheses, for example `({text})`")));
                }
            }
        }
        None
    }

    /// The highest precedence that an argument place takes, in the form that an application is written in.
    fn bound(&self, builder: &Builder, op: OpId, node: NodeId, place: usize) -> u8 {
        let origin = builder.forest.node(node).origin;
        let first = &builder.input.tokens_of(origin..origin + 1)[0].text;
        let is_used = |_: &Form| !first.contains('_');
        let bound =
            Form::of(self.signature, op).filter(is_used).and_then(|form| form.bounds.get(place).copied());
        bound.unwrap_or(Form::PREFIX_BOUND)
    }

    /// It parses if kinds are ignored: finds the declarations that it misses.
    fn wrong_kinds(&self, input: &Input, goal: Goal, stuck: u32) -> Option<Diagnostic> {
        let grammar = self.grammar.loosened(self.signature, Strictness::NoKinds);
        let input = &self.input(grammar, input.tokens);
        let loose = if let Goal::Term(_) = goal { Goal::Term(ANY_KIND) } else { goal };
        let (forest, root) = match Chart::parse(grammar, self.signature, input, loose) {
            Ok(parse) => parse,
            Err(Failure::Stuck(stuck)) => {
                return self
                    .missing_period(input, stuck)
                    .or_else(|| self.missing_token(grammar, input, loose, stuck))
                    .or_else(|| self.unfinished(grammar, input, loose, stuck))
                    .or_else(|| Some(self.unexpected(input, goal, stuck)));
            }
            Err(Failure::TooAmbiguous) => return None,
        };
        let found = match self.check_kinds(&mut Builder::new(self.signature, input, forest), root, stuck) {
            Ok(found) => found,
            Err(error) => return Some(error),
        };
        let sorts = &self.signature.sorts;
        let wanted =
            sorts.kinds().find(|&kind| goal == Goal::Term(self.grammar.nonterminal(self.signature, kind)))?;
        let message =
            format!("expected a term of the kind `{}`, found `{}`", sorts.name(wanted), self.names(&found));
        Some(Diagnostic::error(self.place(input, 0..input.words.len() as u32), message))
    }

    fn unexpected(&self, input: &Input, goal: Goal, stuck: u32) -> Diagnostic {
        let shape = match goal {
            Goal::Term(_) => "a term",
            Goal::Condition => "fragments joined by `/\\`",
            Goal::Statement(Relation::Equation, false) => "`left = right`",
            Goal::Statement(Relation::Equation, true) => "`left = right if condition`",
            Goal::Statement(Relation::Rule, false) => "`left => right`",
            Goal::Statement(Relation::Rule, true) => "`left => right if condition`",
            Goal::Statement(Relation::Membership, false) => "`term : Sort`",
            Goal::Statement(Relation::Membership, true) => "`term : Sort if condition`",
            Goal::Search => "`term =>* pattern`, with `=>1`, `=>+`, `=>*` or `=>!`",
            Goal::Match => "`pattern <=? term`",
            Goal::Unification => "`term =? term`",
        };
        let (found, before) = (input.tokens_of(stuck..stuck + 1), input.tokens_of(0..stuck).last());
        let place = self.place(input, stuck..stuck + 1);
        let error = match (found, before) {
            ([], None) => return Diagnostic::error(place, format!("expected {shape}")),
            ([], Some(last)) => {
                Diagnostic::error(place, format!("something is missing after `{}`", last.text))
            }
            (_, None) => Diagnostic::error(place, format!("no term starts with `{}`", quote(found))),
            (_, Some(last)) => {
                Diagnostic::error(place, format!("unexpected `{}` after `{}`", quote(found), last.text))
            }
        };
        let signs = shape.split([' ', '`']).filter(|word| matches!(*word, "=" | "=>" | ":" | "if"));
        let has_shape = matches!(goal, Goal::Statement(..))
            && signs.into_iter().all(|sign| input.tokens.iter().any(|token| token.is(sign)));
        match before.map_or(&[][..], |last| self.signature.ops_named(&last.text)) {
            [] if matches!(goal, Goal::Term(_)) || has_shape => error,
            [] => error.help(format!("expected {shape}")),
            ops => {
                let is_call = found.first().is_some_and(|token| token.is("("));
                let misused = ops.iter().all(|&op| (self.signature.op(op).arity() > 0) != is_call);
                if misused { self.list_declarations(error, ops) } else { error }
            }
        }
    }
}
