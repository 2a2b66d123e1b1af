//! A small signature with every mix of axioms, and seeded random terms over it.

use crate::term::{Declaration, Notation, OpId, Operator, Signature, SortId, Sorts, Term, Var};

pub const ATOM: SortId = SortId(0);
pub const ANY: SortId = SortId(1);

/// The binary operators. Their names list their axioms: `u` is the identity `e`, `l` and `r` its one-sided forms.
pub const BINARY: [&str; 14] = ["f", "c", "u", "l", "r", "i", "cu", "ci", "a", "au", "al", "ar", "ac", "acu"];

/// `Atom < Any`, with atoms `p` and `q`, a constant `e`, a unary `g` that keeps atoms atoms, and [`BINARY`].
pub fn signature() -> Signature {
    let sorts = Sorts::new(vec!["Atom".into(), "Any".into()], &[(0, 1)]).unwrap();
    let mut signature = Signature::new(sorts, Notation::Prefix);
    for name in ["p", "q"] {
        signature.add(Operator::new(name, Vec::new(), ATOM));
    }
    let e = signature.add(Operator::new("e", Vec::new(), ANY));
    let e = signature.app(e, Vec::new());
    let mut g = Operator::new("g", vec![ANY], ANY);
    g.declarations.push(Declaration::new(vec![ATOM], ATOM));
    signature.add(g);
    for name in BINARY {
        let mut operator = Operator::new(name, vec![ANY, ANY], ANY);
        let attributes = &mut operator.attributes;
        (attributes.assoc, attributes.comm) = (name.contains('a'), name.contains('c'));
        attributes.idem = name.contains('i');
        attributes.left_identity = name.contains(['u', 'l']).then(|| e.clone());
        attributes.right_identity = name.contains(['u', 'r']).then(|| e.clone());
        signature.add(operator);
    }
    signature
}

pub fn op(signature: &Signature, name: &str) -> OpId {
    signature.ops_named(name)[0]
}

/// Reads `f(X, g(A))`. The variables `A` and `B` are atoms.
pub fn term(signature: &Signature, text: &str) -> Term {
    let spaced = text.replace('(', "( ").replace(')', " )").replace(',', " ");
    let mut open: Vec<(&str, Vec<Term>)> = vec![("", Vec::new())];
    for word in spaced.split_whitespace() {
        let done = if let Some(name) = word.strip_suffix('(') {
            open.push((name, Vec::new()));
            continue;
        } else if word == ")" {
            let (name, args) = open.pop().unwrap();
            signature.app(op(signature, name), args)
        } else if word.starts_with(char::is_uppercase) {
            Term::var(Var::new(word, if word < "C" { ATOM } else { ANY }))
        } else {
            signature.app(op(signature, word), Vec::new())
        };
        open.last_mut().unwrap().1.push(done);
    }
    open.remove(0).1.remove(0)
}

/// A linear congruential generator.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// A term with `count` leaves.
    pub fn term(&mut self, signature: &Signature, ops: &[&str], leaves: &[&str], count: usize) -> Term {
        let inner = if count == 1 {
            term(signature, self.pick::<&str>(leaves))
        } else {
            let first = 1 + self.below(count - 1);
            let args = [first, count - first].map(|count| self.term(signature, ops, leaves, count));
            signature.app(op(signature, self.pick::<&str>(ops)), args.into())
        };
        if self.below(8) == 0 { signature.app(op(signature, "g"), vec![inner]) } else { inner }
    }
}
