//! A token that the module does not know, and what may have been meant by it.

use super::word::{Input, inline_variable};
use super::{Diagnostic, Missing, Parser, Token};
use crate::syntax::{nearest, pasted};
use crate::term::{Literal, is_special, name_tokens};

/// How other languages and textbooks write what Maude writes otherwise.
#[rustfmt::skip]
const FOREIGN: &[(&[&str], &str)] = &[
    (&["!=", "/=", "<>"], "=/="), (&["&&", "∧"], "and"), (&["||", "∨"], "or"), (&["!", "¬"], "not"),
    (&["%", "mod"], "rem"), (&["/", "div"], "quo"), (&["=<"], "<="), (&["**"], "^"),
    (&["end", "endif"], "fi"),
];

impl Parser<'_> {
    pub(super) fn unknown_word(&self, input: &Input) -> Option<Diagnostic> {
        let at = input.words.iter().find(|word| !word.is_known())?.token as usize;
        let token = &input.tokens[at];
        let text = &*token.text;
        let error = |message: String| Diagnostic::error(self.at(token), message);
        let what = if text.starts_with(is_special) { "no operator is written with" } else { "unknown name" };
        let unknown = error(format!("{what} `{text}`"));
        if let Some(advice) = pasted::advice(text) {
            return Some(unknown.help(advice));
        }
        if text == pasted::PROMPT {
            return Some(unknown.help("this is Maude's prompt: leave it out"));
        }
        if let Some(spaced) = self.spaced(text) {
            return Some(unknown.help(format!("only spaces and brackets part tokens: write `{spaced}`")));
        }
        let after_parenthesis = at > 0 && input.tokens[at - 1].is(")");
        let qualifier = text.strip_prefix('.').filter(|_| after_parenthesis);
        let sort = inline_variable(text).map(|(_, sort)| sort).or(qualifier);
        let is_new =
            |sort: &&str| sort.starts_with(char::is_alphabetic) && self.signature.sorts.find(sort).is_none();
        if let Some(sort) = sort.filter(is_new) {
            return Some(Diagnostic {
                help: self.sorts_meant(sort),
                ..error(format!("unknown sort `{sort}`"))
            });
        }
        if let Some(module) = library_of(text) {
            let error =
                error(format!("`{text}` is a literal of {module}, which this module does not import"));
            return Some(error.help(format!("add `protecting {module} .`")));
        }
        let applied = input.tokens.get(at + 1).is_some_and(|next| next.is("("));
        Some(Diagnostic { help: self.names_meant(text, applied), ..unknown })
    }

    fn sorts_meant(&self, sort: &str) -> Vec<String> {
        let sorts = &self.signature.sorts;
        let names = || sorts.declared().map(|sort| sorts.name(sort));
        let instance = names().find(|name| name.split('{').next() == Some(sort));
        let elsewhere = (self.whereabouts)(Missing::Sort(sort)).filter(|_| instance.is_none());
        let near = instance.or_else(|| nearest(sort, names()));
        near.map(|near| format!("did you mean `{near}`?")).into_iter().chain(elsewhere).collect()
    }

    fn names_meant(&self, text: &str, applied: bool) -> Vec<String> {
        if text.starts_with(is_special) {
            return Vec::new();
        }
        let foreign = FOREIGN.iter().find(|(spellings, _)| spellings.contains(&text)).map(|&(_, ours)| ours);
        let foreign = foreign.filter(|&ours| self.grammar.terminals.contains_key(ours));
        let elsewhere = (self.whereabouts)(Missing::Name(text));
        let near = foreign.or_else(|| {
            let tokens = self.signature.ops().flat_map(|(_, operator)| name_tokens(&operator.name));
            let names = tokens.filter(|&token| token != "_").chain(self.variables.keys().map(|name| &**name));
            // Any two short signs are near each other.
            let is_word = text.contains(char::is_alphanumeric) || text.len() > 2;
            nearest(text, names.filter(|_| is_word))
        });
        let help: Vec<String> =
            near.map(|near| format!("did you mean `{near}`?")).into_iter().chain(elsewhere).collect();
        if !help.is_empty() {
            help
        } else if !applied && text.starts_with(char::is_uppercase) {
            vec![format!(
                "if it is a variable, declare it with `var {text} : Sort .`, or write `{text}:Sort`"
            )]
        } else {
            vec!["no operator or variable of this module is written so".to_owned()]
        }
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
