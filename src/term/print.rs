//! Terms as text.

use super::{Head, Literal, Notation, Signature, Term};

impl Signature {
    /// The whole term, in the signature's notation.
    pub fn show(&self, term: &Term) -> String {
        enum Piece<'a> {
            Term(&'a Term),
            Text(&'a str),
        }
        let lisp = self.notation == Notation::Parenthesised;
        let mut out = String::new();
        let mut pending = vec![Piece::Term(term)];
        while let Some(piece) = pending.pop() {
            let term = match piece {
                Piece::Text(text) => {
                    out.push_str(text);
                    continue;
                }
                Piece::Term(term) => term,
            };
            match term.head() {
                Head::Var(var) if var.index == 0 => out.push_str(&var.name),
                Head::Var(var) => out.push_str(&format!("{}{}", var.name, var.index)),
                Head::Literal(Literal::Int(value)) => out.push_str(&value.to_string()),
                Head::Literal(other) => out.push_str(&format!("{other:?}")),
                Head::Op(op) if term.args().is_empty() => out.push_str(&self.op(*op).name),
                Head::Op(op) => {
                    let name = &self.op(*op).name;
                    out.push_str(&if lisp { format!("({name} ") } else { format!("{name}(") });
                    pending.push(Piece::Text(")"));
                    for (i, arg) in term.args().iter().enumerate().rev() {
                        pending.push(Piece::Term(arg));
                        if i > 0 {
                            pending.push(Piece::Text(if lisp { " " } else { ", " }));
                        }
                    }
                }
            }
        }
        out
    }
}
