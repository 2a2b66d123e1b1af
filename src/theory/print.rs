//! Fragments and statements as text.

use super::{Conclusion, Fragment, Statement};
use crate::term::{Notation, Printer, Term, name_tokens};

/// One side of a sign. It is in parentheses if an operator in it has a token of the statement's own syntax.
fn side(printer: Printer, term: &Term) -> String {
    let signature = printer.signature();
    let is_sign = |token: &str| matches!(token, "=" | "=>" | ":=" | ":" | "/\\" | "if");
    let shows_sign = |term: &Term| {
        let name = term.op().map_or("", |op| signature.op(op).name.as_str());
        (name.starts_with('_') || name.ends_with('_')) && name_tokens(name).any(is_sign)
    };
    let text = printer.show(term);
    let enclosed = signature.notation == Notation::Mixfix
        && text.split(' ').any(is_sign)
        && term.subterms().any(shows_sign);
    if enclosed { format!("({text})") } else { text }
}

impl Fragment {
    /// What stands between its two sides.
    pub fn symbol(&self) -> &'static str {
        match self {
            Self::Equal(..) => "=",
            Self::Differ(..) => "<>",
            Self::Match(..) => ":=",
            Self::Sort(..) => ":",
            Self::Rewrite(..) => "=>",
            Self::Join(..) => "-><-",
            Self::Convertible(..) => "<->*",
        }
    }

    pub fn show(&self, printer: Printer) -> String {
        let left = side(printer, self.sides().0);
        match (self, self.sides().1) {
            (Self::Sort(_, sort), _) => format!("{left} : {}", printer.signature().sorts.name(*sort)),
            (_, right) => {
                format!("{left} {} {}", self.symbol(), side(printer, right.expect("it has two sides")))
            }
        }
    }

    /// Fragments joined by `/\`.
    pub fn show_all(condition: &[Self], printer: Printer) -> String {
        condition.iter().map(|fragment| fragment.show(printer)).collect::<Vec<_>>().join(" /\\ ")
    }
}

impl Statement {
    /// `l = r if c`, without keyword, label and attributes.
    pub fn show_body(&self, printer: Printer) -> String {
        let left = side(printer, &self.left);
        let mut text = match &self.conclusion {
            Conclusion::Equation(right) => format!("{left} = {}", side(printer, right)),
            Conclusion::Rule(right) => format!("{left} => {}", side(printer, right)),
            Conclusion::Membership(sort) => format!("{left} : {}", printer.signature().sorts.name(*sort)),
        };
        if !self.condition.is_empty() {
            text += &format!(" if {}", Fragment::show_all(&self.condition, printer));
        }
        text
    }

    /// The whole statement as Maude writes it, from its keyword to its period.
    pub fn show(&self, printer: Printer) -> String {
        let keyword = match self.conclusion {
            Conclusion::Equation(_) => "eq",
            Conclusion::Rule(_) => "rl",
            Conclusion::Membership(_) => "mb",
        };
        let conditional = if self.condition.is_empty() { "" } else { "c" };
        let label = self.label.as_ref().map(|label| format!("[{label}] : ")).unwrap_or_default();
        let flags = [(self.owise, "owise"), (self.variant, "variant"), (self.nonexec.is_some(), "nonexec")];
        let flags: Vec<&str> = flags.into_iter().filter_map(|(set, word)| set.then_some(word)).collect();
        let attributes = if flags.is_empty() { String::new() } else { format!(" [{}]", flags.join(" ")) };
        format!("{conditional}{keyword} {label}{}{attributes} .", self.show_body(printer))
    }
}
