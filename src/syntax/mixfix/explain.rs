//! Why an input has no parse, in the user's terms. Each cause is tried in turn, the most certain first.

use super::ambiguity::quote;
use super::build::Builder;
use super::chart::{Chart, Failure};
use super::forest::NodeId;
use super::grammar::ANY_KIND;
use super::rules::{Goal, Meaning, Strictness};
use super::word::{Input, inline_variable};
use super::{Diagnostic, Parser, Relation, Severity, Token};
use crate::syntax::nearest;
use crate::term::{Form, Literal, OpId, name_tokens};

/// The words that start a declaration, a statement or a command, or end a module.
const KEYWORDS: [&str; 38] = [
    "op",
    "ops",
    "var",
    "vars",
    "sort",
    "sorts",
    "subsort",
    "subsorts",
    "eq",
    "ceq",
    "cq",
    "mb",
    "cmb",
    "rl",
    "crl",
    "endfm",
    "endm",
    "endfth",
    "endth",
    "endom",
    "protecting",
    "including",
    "extending",
    "red",
    "reduce",
    "rew",
    "rewrite",
    "frew",
    "frewrite",
    "search",
    "match",
    "xmatch",
    "unify",
    "parse",
    "fmod",
    "mod",
    "select",
    "load",
];

impl Parser<'_> {
    pub(super) fn explain(&self, input: &Input, goal: Goal, failure: Failure) -> Diagnostic {
        let Failure::Stuck(stuck) = failure else {
            let whole = self.place(input, 0..input.words.len() as u32);
            return Diagnostic::error(whole, "this has too many readings to choose from")
                .help("add parentheses, or give the operators `prec` and `gather` attributes");
        };
        self.missing_period(input, stuck)
            .or_else(|| self.other_statement(input, goal))
            .or_else(|| self.unknown_word(input))
            .or_else(|| self.unbalanced(input.tokens))
            .or_else(|| self.wrong_precedence(input, goal))
            .or_else(|| self.wrong_kinds(input, goal, stuck))
            .unwrap_or_else(|| self.unexpected(input, goal, stuck))
    }

    fn at(&self, token: &Token) -> crate::theory::Span {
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

    fn unknown_word(&self, input: &Input) -> Option<Diagnostic> {
        let at = input.words.iter().find(|word| !word.is_known())?.token as usize;
        let (token, sorts) = (&input.tokens[at], &self.signature.sorts);
        let text = &*token.text;
        let error = |message: String| Diagnostic::error(self.at(token), message);
        let suggest = |error: Diagnostic, near: Option<&str>| match near {
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None => error,
        };
        let after_parenthesis = at > 0 && input.tokens[at - 1].is(")");
        let sort = inline_variable(text)
            .map(|(_, sort)| sort)
            .or(text.strip_prefix('.').filter(|_| after_parenthesis));
        if let Some(sort) =
            sort.filter(|sort| sort.starts_with(char::is_alphabetic) && sorts.find(sort).is_none())
        {
            let instance =
                || sorts.declared().map(|s| sorts.name(s)).find(|name| name.split('{').next() == Some(sort));
            let near = instance().or_else(|| nearest(sort, sorts.declared().map(|sort| sorts.name(sort))));
            return Some(suggest(error(format!("unknown sort `{sort}`")), near));
        }
        if let Some(module) = library_of(text) {
            let error =
                error(format!("`{text}` is a literal of {module}, which this module does not import"));
            return Some(error.help(format!("add `protecting {module} .`")));
        }
        let names = || {
            let tokens = self.signature.ops().flat_map(|(_, operator)| name_tokens(&operator.name));
            tokens.filter(|&token| token != "_").chain(self.variables.keys().map(|name| &**name))
        };
        let error = error(format!("unknown name `{text}`"));
        if let Some(spaced) = self.spaced(text) {
            return Some(error.help(format!("only spaces and brackets part tokens: write `{spaced}`")));
        }
        let applied = input.tokens.get(at + 1).is_some_and(|next| next.is("("));
        Some(match nearest(text, names()) {
            None if !applied && text.starts_with(char::is_uppercase) => error.help(format!(
                "if it is a variable, declare it with `var {text} : Sort .`, or write `{text}:Sort`"
            )),
            None => error.help("no operator or variable of this module is written so"),
            near => suggest(error, near),
        })
    }

    /// `x+1` as `x + 1`, if each part is known.
    fn spaced(&self, text: &str) -> Option<String> {
        let chars: Vec<char> = text.chars().collect();
        let is_letter = |c: &char| c.is_alphanumeric() || *c == '\'';
        let parts: Vec<Token> = chars
            .chunk_by(|a, b| is_letter(a) == is_letter(b))
            .map(|part| Token::new(String::from_iter(part), 0..0))
            .collect();
        let known =
            parts.len() > 1 && self.input(self.grammar, &parts).words.iter().all(|word| word.is_known());
        known.then(|| parts.iter().map(|part| &*part.text).collect::<Vec<_>>().join(" "))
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
        let mut builder = Builder { signature: self.signature, input, forest };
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
                    .or_else(|| Some(self.unexpected(input, goal, stuck)));
            }
            Err(Failure::TooAmbiguous) => return None,
        };
        let found =
            match self.check_kinds(&mut Builder { signature: self.signature, input, forest }, root, stuck) {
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
        match before.map_or(&[][..], |last| self.signature.ops_named(&last.text)) {
            [] if matches!(goal, Goal::Term(_)) => error,
            [] => error.help(format!("expected {shape}")),
            ops => {
                let is_call = found.first().is_some_and(|token| token.is("("));
                let misused = ops.iter().all(|&op| (self.signature.op(op).arity() > 0) != is_call);
                if misused { self.list_declarations(error, ops) } else { error }
            }
        }
    }
}

/// The library module whose literal a token is.
fn library_of(token: &str) -> Option<&'static str> {
    let fraction =
        || token.split_once('/').and_then(|(above, below)| Literal::read(above).and(Literal::read(below)));
    Some(match Literal::read(token) {
        Some(Literal::Int(_)) if token.starts_with('-') => "INT",
        Some(Literal::Int(_)) => "NAT",
        Some(Literal::Float(_)) if !token.ends_with('.') => "FLOAT",
        Some(Literal::String(_)) => "STRING",
        Some(Literal::Qid(_)) => "QID",
        _ => fraction()
            .filter(|below| matches!(below, Literal::Int(value) if value.bits() > 0))
            .map(|_| "RAT")?,
    })
}
