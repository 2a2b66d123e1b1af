//! The rewrite system that proofs work on: an abstraction of the theory, without its identities and built-ins. It can
//! do all that the theory can, and may do more.

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::rule::Rule;
use crate::analysis::Claim;
use crate::term::{Builtin, Head, Literal, OpId, Operator, Signature, SortId, Term, Var};

/// What the system knows of an operator besides its name, its declarations, `assoc` and `comm`.
#[derive(Clone, Debug, Default)]
pub struct Symbol {
    /// The arguments below which nothing is rewritten.
    pub inactive: Vec<usize>,
    /// It computes some term that terminates, by no rule that we know.
    pub opaque: bool,
    /// For each argument after the first, the truth value that it waits for the first to reach. Empty if none waits.
    pub guards: &'static [bool],
    pub builtin: Option<Builtin>,
    /// The integer that the constant stands for.
    pub value: Option<BigInt>,
    /// It marks a term that an associative operator heads, which is its one argument.
    pub wraps: Option<OpId>,
    /// Its rules, by index.
    pub rules: Vec<usize>,
    /// The heads that steps at the top can give its terms. `None` is any.
    pub outcomes: Option<FxHashSet<OpId>>,
}

#[derive(Clone, Debug)]
pub struct Abstraction {
    /// The theory's operators under their own identifiers, without identities and built-ins, and some more.
    pub signature: Signature,
    pub symbols: Vec<Symbol>,
    pub rules: Vec<Rule>,
    /// Statements that evaluate their conditions and rewrite nothing. Their right sides mean nothing.
    pub tests: Vec<Rule>,
    /// The sorts that memberships give.
    pub lowered: Vec<SortId>,
    /// Whether the test of an `if` may get stuck, so that its branches do not wait.
    pub stuck_tests: bool,
}

impl Abstraction {
    pub fn symbol(&self, op: OpId) -> &Symbol {
        &self.symbols[op.index()]
    }

    pub fn add(&mut self, operator: Operator, symbol: Symbol) -> OpId {
        self.symbols.push(symbol);
        self.signature.add(operator)
    }

    /// Brings each symbol's rules and outcomes up to date.
    pub fn index(&mut self) {
        self.symbols.iter_mut().for_each(|symbol| symbol.rules.clear());
        for (index, rule) in self.rules.iter().enumerate() {
            self.symbols[rule.root().index()].rules.push(index);
        }
        for op in (0..self.symbols.len() as u32).map(OpId) {
            self.symbols[op.index()].outcomes = self.outcomes(op);
        }
    }

    fn outcomes(&self, op: OpId) -> Option<FxHashSet<OpId>> {
        const MOST: usize = 200;
        let (mut found, mut pending) = (FxHashSet::from_iter([op]), vec![op]);
        while let Some(op) = pending.pop() {
            if self.symbol(op).opaque || found.len() > MOST {
                return None;
            }
            for rule in self.rules_of(op) {
                let head = rule.right.op()?;
                pending.extend(found.insert(head).then_some(head));
            }
        }
        Some(found)
    }

    pub fn rules_of(&self, op: OpId) -> impl Iterator<Item = &Rule> {
        self.symbol(op).rules.iter().map(|&index| &self.rules[index])
    }

    pub fn statements(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().chain(&self.tests)
    }

    /// Whether a step can happen at the top of its terms.
    pub fn is_defined(&self, op: OpId) -> bool {
        self.symbol(op).opaque || !self.symbol(op).rules.is_empty()
    }

    pub fn is_active(&self, op: OpId, index: usize) -> bool {
        !self.symbol(op).inactive.contains(&index)
    }

    pub fn is_assoc(&self, op: OpId) -> bool {
        self.signature.op(op).attributes.assoc
    }

    pub fn is_free(&self, op: OpId) -> bool {
        self.signature.op(op).is_free()
    }

    /// Every subterm in pre-order, with whether it may be rewritten where it stands.
    pub fn places<'t>(&self, term: &'t Term) -> impl Iterator<Item = (&'t Term, bool)> {
        let mut pending = vec![(term, true)];
        std::iter::from_fn(move || {
            let (term, active) = pending.pop()?;
            if let Some(op) = term.op() {
                let args = term.args().iter().enumerate().rev();
                pending.extend(args.map(|(index, arg)| (arg, active && self.is_active(op, index))));
            }
            Some((term, active))
        })
    }

    pub fn active_subterms<'t>(&self, term: &'t Term) -> impl Iterator<Item = &'t Term> {
        self.places(term).filter_map(|(term, active)| active.then_some(term))
    }

    pub fn inactive_subterms<'t>(&self, term: &'t Term) -> impl Iterator<Item = &'t Term> {
        self.places(term).filter_map(|(term, active)| (!active).then_some(term))
    }

    /// Whether `part` is a proper subterm of `whole` modulo the axioms, and with `active` one that may be rewritten.
    pub fn encloses(&self, whole: &Term, part: &Term, active: bool) -> bool {
        let holds = |(inner, is_active): (&Term, bool)| {
            (is_active || !active) && (inner == part || self.has_portion(inner, part))
        };
        whole.size() > part.size() && self.places(whole).any(holds)
    }

    fn has_portion(&self, whole: &Term, part: &Term) -> bool {
        let Some(op) = whole.op().filter(|&op| part.op() == Some(op) && self.is_assoc(op)) else {
            return false;
        };
        if self.signature.op(op).attributes.comm {
            let mut operands = whole.args().iter();
            part.args().iter().all(|wanted| operands.any(|operand| operand == wanted))
        } else {
            whole.args().windows(part.args().len()).any(|segment| segment == part.args())
        }
    }

    /// Whether a variable of this sort may stand for any term of its kind, as far as proofs care.
    pub fn is_top(&self, sort: SortId) -> bool {
        let sorts = &self.signature.sorts;
        sorts.members(sort).iter().all(|&member| sorts.leq(member, sort))
    }

    /// Whether some term that `op` heads may have this sort.
    pub fn may_have_sort(&self, op: OpId, sort: SortId) -> bool {
        let ranges = self.signature.op(op).declarations.iter().map(|declaration| declaration.range);
        ranges.chain(self.lowered.iter().copied()).any(|range| self.signature.sorts.leq(range, sort))
            || self.symbol(op).builtin == Some(Builtin::If)
            || self.is_top(sort)
    }

    /// A sort that puts no bound on a variable.
    pub fn any_sort(&self) -> SortId {
        self.signature.sorts.kind(SortId(0))
    }

    /// A variable that stands for any term.
    pub fn var(&self, name: &str, index: u32) -> Term {
        Term::var(Var { index, sort: self.any_sort(), name: name.into() })
    }

    /// An operator without axioms that takes any terms.
    pub fn operator(&self, name: String, arity: usize) -> Operator {
        Operator::new(name, vec![self.any_sort(); arity], self.any_sort())
    }

    /// The term in the theory's notation, with its numbers as numerals.
    pub fn show(&self, term: &Term) -> String {
        let numeral = |value: BigInt, node: &Term| {
            Term::from_parts(Head::Literal(Literal::Int(value)), Vec::new(), node.sort())
        };
        let folded = term.fold(
            |term| term.as_var().map(|_| term.clone()),
            |node, args: Vec<Term>| {
                let symbol = node.op().and_then(|op| self.symbols.get(op.index()));
                let value = |arg: &Term| {
                    arg.as_int().or_else(|| self.symbols.get(arg.op()?.index())?.value.as_ref()).cloned()
                };
                let inner = args.first().and_then(value);
                match (symbol.and_then(|symbol| symbol.builtin), inner) {
                    (Some(Builtin::Successor), Some(inner)) => numeral(inner + 1, node),
                    _ => Term::from_parts(node.head().clone(), args, node.sort()),
                }
            },
        );
        self.signature.printer().bare().show(&folded)
    }

    /// The rule after a label, as a line of a proof.
    pub fn claim(&self, label: &str, rule: &Rule) -> Claim {
        let mut text = format!("{label}{} → {}", self.show(&rule.left), self.show(&rule.right));
        for (index, condition) in rule.condition.iter().enumerate() {
            let link = if index == 0 { " if" } else { "," };
            text += &format!("{link} {} →* {}", self.show(&condition.subject), self.show(&condition.pattern));
        }
        Claim { statement: rule.origin(), ..Claim::new(text) }
    }
}
