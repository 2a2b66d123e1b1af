//! A meta-term as the term that it stands for. Its names alone say how, so no module is needed.

use super::{Printer, name_tokens};
use crate::term::{Literal, QidClass, Term, is_special, iteration, name_and_type, unescape_name};

/// Below this, and beyond its width, a term is `…`.
const DEEPEST: usize = 48;

fn name(term: &Term) -> Option<&str> {
    if let Literal::Qid(name) = term.as_literal()? { Some(name) } else { None }
}

impl Printer<'_> {
    /// For a meta-term or a meta-module, about `width` characters between `⌜` and `⌝`.
    pub(super) fn unquoted(&self, term: &Term, width: usize) -> Option<String> {
        let classes = &self.signature.literals.qid_classes;
        let is_leaf = [QidClass::Constant, QidClass::Variable]
            .iter()
            .any(|&it| classes[it as usize] == Some(term.sort()));
        let keyword = term.op().and_then(|op| self.signature.op(op).library_name()?.split_once("_is_sorts_"));
        let mut text = String::new();
        if let Some((keyword, _)) = keyword {
            let header = term.args().first()?;
            text = format!("{keyword} {}", name(header.args().first().unwrap_or(header))?);
        } else if is_leaf && name(term).is_some() || self.application(term).is_some() {
            self.unquote(term, false, (width, 0), &mut text);
        } else {
            return None;
        }
        Some(format!("⌜{text}⌝"))
    }

    fn application<'t>(&self, term: &'t Term) -> Option<(&'t str, &'t [Term])> {
        let (signature, [head, args]) = (self.signature, term.args()) else { return None };
        let is =
            |term: &Term, wanted| term.op().is_some_and(|op| signature.op(op).library_name() == Some(wanted));
        let is_quoted =
            is(term, "_[_]") && signature.sorts.kind(term.sort()) == signature.sorts.kind(head.sort());
        Some((
            name(head).filter(|_| is_quoted)?,
            if is(args, "_,_") { args.args() } else { std::slice::from_ref(args) },
        ))
    }

    /// Precedences are not known, so a form that is open at an end has parentheses wherever it `is_exposed`.
    fn unquote(&self, term: &Term, is_exposed: bool, (width, depth): (usize, usize), text: &mut String) {
        if text.len() > width || depth > DEEPEST {
            return text.extend((!text.ends_with('…')).then_some('…'));
        }
        let Some((head, args)) = self.application(term) else {
            return match name(term).and_then(name_and_type) {
                Some((name, _)) if name.starts_with(['"', '\'']) => text.push_str(name),
                Some((name, _)) => text.push_str(&unescape_name(name)),
                None => text.push_str(&Self { unquotes: false, ..*self }.show_within(term, width)),
            };
        };
        let (base, count) = iteration(head).unwrap_or((head, "1"));
        if base == "s_" && args.len() == 1 && name(&args[0]).is_some_and(|it| it.starts_with("0.")) {
            return text.push_str(count);
        }
        let head = unescape_name(head);
        let mut tokens: Vec<&str> = name_tokens(&head).collect();
        let holes = tokens.iter().filter(|&&it| it == "_").count();
        let (opens, ends) = (tokens.first() == Some(&"_"), tokens.last() == Some(&"_"));
        let is_mixfix = count == "1" && (holes == args.len() || holes == 2 && opens && ends);
        let (shown, enclosed) = (args.len().min(width + 2), is_mixfix && is_exposed && (opens || ends));
        if !is_mixfix {
            text.push_str(&head);
            tokens = ["(", "_"].into_iter().chain([",", "_"].repeat(shown - 1)).chain([")"]).collect();
        } else if holes < shown {
            tokens.extend(tokens[1..].repeat(shown - 2));
        }
        text.extend(enclosed.then_some('('));
        let mut args = args.iter();
        for (at, &token) in tokens.iter().enumerate() {
            let before = at.checked_sub(1).map(|it| tokens[it]);
            if before
                .is_some_and(|it| it == "," || !it.starts_with(is_special) && !token.starts_with(is_special))
            {
                text.extend((text.len() <= width).then_some(' '));
            }
            match (token == "_").then(|| args.next()).flatten() {
                Some(arg) => {
                    let is_exposed =
                        [before, tokens.get(at + 1).copied()].iter().any(|it| it.is_none_or(|it| it == "_"));
                    self.unquote(arg, is_exposed || is_mixfix && opens && ends, (width, depth + 1), text);
                }
                None if text.len() <= width || at + 1 == tokens.len() => text.push_str(token),
                None => {}
            }
        }
        text.extend(enclosed.then_some(')'));
    }
}
