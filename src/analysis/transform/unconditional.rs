//! Roşu's transformation of conditional equations into unconditional ones ("From Conditional to Unconditional
//! Rewriting", §4.4 and §5).
//!
//! An operator gets one more argument, a flag, for each of its conditional equations. The flag is lowered when
//! the condition fails. Every step puts braces around its result, and the braces rise to the top and raise all
//! flags on their way, since a condition that failed may hold once an argument has changed.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::premises::{self, NAME};
use crate::syntax::{Diagnostic, Module, TermReader};
use crate::term::{Attributes, Builtin, Head, OpId, Operator, Signature, SortId, Term, Var, name_tokens};
use crate::theory::{Conclusion, Equality, Fragment, Source, Span, Statement, Theory};

/// An unconditional theory, and the way between its terms and those of the theory it came from.
pub struct Unconditional {
    pub source: Arc<Theory>,
    pub theory: Arc<Theory>,
    encoding: Encoding,
}

/// The operators that the transformation adds. Those of the source keep their identifiers.
struct Encoding {
    /// How many flags each operator of the source has.
    flags: Vec<usize>,
    /// `{_}` and `if_then_else_fi`, by kind.
    braces: FxHashMap<SortId, OpId>,
    choices: FxHashMap<SortId, OpId>,
    equality: Equality,
}

impl Unconditional {
    pub fn new(source: &Arc<Theory>) -> Result<Self, Diagnostic> {
        premises::check(source)?;
        super::require_room_for_sort(NAME, source)?;
        let mut theory = source.with_plain_names();
        theory.name += "-UNCONDITIONAL";
        let count = theory.statements.len();
        let (equality, choices) =
            built_in_logic(&theory.signature).unwrap_or_else(|| define_logic(&mut theory));
        let logic = theory.statements.split_off(count);
        let (library, own): (Vec<_>, Vec<_>) =
            theory.statements.drain(..).partition(|statement| statement.library);

        let mut flags = vec![0; source.signature.op_count()];
        let conditional = own.iter().filter(|statement| !statement.condition.is_empty());
        conditional.filter_map(|statement| statement.left.op()).for_each(|op| flags[op.index()] += 1);
        let mut signature = with_flags(&theory.signature, &flags, equality.truth[1].sort());
        let carriers: Vec<OpId> = signature
            .ops()
            .take(flags.len())
            .filter(|&(op, _)| source.signature.op(op).arity() > 0 && carries_braces(&source.signature, op))
            .map(|(op, _)| op)
            .collect();
        let braces = add_braces(&mut signature, &carriers, flags.len());
        let encoding = Encoding { flags, braces, choices, equality };

        // With the braces first, the other equations see only arguments that have none, as in the source.
        theory.statements = library;
        theory.statements.extend(encoding.brace_equations(&signature, &carriers));
        let mut seen = vec![0; encoding.flags.len()];
        theory
            .statements
            .extend(own.iter().map(|statement| encoding.equation(&signature, statement, &mut seen)));
        theory.statements.extend(logic);
        theory.signature = Arc::new(signature);
        theory.dropped.clear();
        Ok(Self { source: Arc::clone(source), theory: Arc::new(theory), encoding })
    }

    /// A term of the source, in braces and with all flags raised. `span` is where it was read.
    pub fn encode(&self, term: &Term, span: &Span) -> Result<Term, Diagnostic> {
        premises::check_term(&self.source.signature, term, span)?;
        let (from, signature) = (&self.source.signature.sorts, &self.theory.signature);
        let moved =
            |sort| if from.is_kind(sort) { signature.sorts.kind(from.members(sort)[0]) } else { sort };
        Ok(self.encoding.braced(signature, &term.map_sorts(moved)))
    }

    /// The term of the source that a normal form stands for: the same without braces and flags.
    pub fn decode(&self, term: &Term) -> Term {
        let (from, signature) = (&self.theory.signature.sorts, &self.source.signature);
        let moved =
            |sort| if from.is_kind(sort) { signature.sorts.kind(from.members(sort)[0]) } else { sort };
        term.fold(
            |_| None,
            |node, mut args| match node.head() {
                Head::Op(op) if op.index() < signature.op_count() => {
                    args.truncate(signature.op(*op).arity());
                    signature.app(*op, args)
                }
                Head::Op(_) => args.pop().unwrap_or_else(|| node.clone()),
                _ => node.map_sorts(moved),
            },
        )
    }

    /// The unconditional theory, with a reader that takes terms as the source writes them.
    pub fn module(self: &Arc<Self>, source: &Module) -> Module {
        Module {
            theory: Arc::clone(&self.theory),
            reader: Arc::new(Encoder(Arc::clone(self), source.clone())),
        }
    }
}

struct Encoder(Arc<Unconditional>, Module);

impl TermReader for Encoder {
    fn term(&self, source: &Arc<Source>, vars: &[Var]) -> Result<Term, Diagnostic> {
        self.0.encode(&self.1.reader.term(source, vars)?, &source.span(0..source.text.len()))
    }

    fn condition(&self, source: &Arc<Source>, vars: &[Var]) -> Result<Vec<Fragment>, Diagnostic> {
        let span = source.span(0..source.text.len());
        let encode = |fragment: &Fragment| match fragment {
            Fragment::Equal(left, right) => {
                Ok(Fragment::Equal(self.0.encode(left, &span)?, self.0.encode(right, &span)?))
            }
            _ => Err(super::declined(NAME, "join conditions", &span, "this is not one")),
        };
        self.1.reader.condition(source, vars)?.iter().map(encode).collect()
    }
}

/// Whether an operator can stand in a term that is encoded.
fn carries_braces(signature: &Signature, op: OpId) -> bool {
    let operator = signature.op(op);
    operator.is_free() && (!operator.library || operator.builtin.is_some_and(Builtin::is_constructor))
}

/// `_==_` and `if_then_else_fi`, if the theory has them.
fn built_in_logic(signature: &Signature) -> Option<(Equality, FxHashMap<SortId, OpId>)> {
    let by_kind = |builtin| -> FxHashMap<SortId, OpId> {
        signature.builtins(builtin).iter().map(|&op| (signature.argument_kind(op, 1), op)).collect()
    };
    let equality =
        Equality { truth: [signature.truth(false)?, signature.truth(true)?], tests: by_kind(Builtin::Equal) };
    let (choices, kinds) = (by_kind(Builtin::If), signature.sorts.kinds().count());
    (equality.tests.len() == kinds && choices.len() == kinds).then_some((equality, choices))
}

/// Defines `equal?` and a lazy `if` by equations.
fn define_logic(theory: &mut Theory) -> (Equality, FxHashMap<SortId, OpId>) {
    let equality = theory.define_equality();
    let signature = Arc::make_mut(&mut theory.signature);
    let (name, mut choices) = (signature.unused_name("if"), FxHashMap::default());
    for kind in signature.sorts.kinds() {
        let mut choice = Operator::new(&name, vec![equality.truth[1].sort(), kind, kind], kind);
        choice.attributes.strategy = Some(vec![1, 0]);
        let choice = signature.add(choice);
        let [x, y] = ["X", "Y"].map(|name| Term::var(Var::new(name, kind)));
        for (label, truth, branch) in
            [("if-true", &equality.truth[1], &x), ("if-false", &equality.truth[0], &y)]
        {
            let left = signature.app(choice, vec![truth.clone(), x.clone(), y.clone()]);
            theory.statements.push(generated(label.into(), left, branch.clone()));
        }
        choices.insert(kind, choice);
    }
    (equality, choices)
}

fn generated(label: String, left: Term, right: Term) -> Statement {
    Statement { label: Some(label), ..Statement::new(left, Conclusion::Equation(right), Span::generated()) }
}

/// The signature with flags as further arguments. A mixfix `_+_` with two becomes `<_+_|_,_>`.
fn with_flags(plain: &Signature, flags: &[usize], truth: SortId) -> Signature {
    let mut signature = Signature::new(plain.sorts.clone(), plain.notation);
    (signature.literals, signature.variables) = (plain.literals, plain.variables.clone());
    for (op, operator) in plain.ops() {
        let (mut operator, count) = (operator.clone(), flags.get(op.index()).copied().unwrap_or(0));
        if count > 0 {
            let arity = operator.arity() + count;
            if name_tokens(&operator.name).nth(1).is_some() {
                operator.name = format!("< {} |{}>", operator.name, vec!["_"; count].join(","))
                    .replace(" _", "_")
                    .replace("_ ", "_");
            }
            while plain.ops_named(&operator.name).iter().any(|&other| plain.op(other).arity() == arity) {
                operator.name.push('\'');
            }
            operator.declarations.iter_mut().for_each(|declaration| declaration.domain.resize(arity, truth));
            operator.attributes = Attributes { memo: operator.attributes.memo, ..Attributes::default() };
        }
        signature.add(operator);
    }
    signature
}

/// Declares `{_}` on each kind that a term of the source can have. It has no sort, so no sorted variable takes it.
fn add_braces(signature: &mut Signature, carriers: &[OpId], own: usize) -> FxHashMap<SortId, OpId> {
    let taken =
        signature.ops().any(|(_, operator)| operator.name.contains('{') && !operator.name.starts_with("_::"));
    let name = if taken { signature.unused_name("changed") } else { "{_}".into() };
    let literals = signature.literals;
    let mut kinds: FxHashSet<SortId> = [literals.zero, literals.float, literals.string, literals.qid]
        .into_iter()
        .flatten()
        .chain(signature.ops().take(own).map(|(op, _)| signature.result_kind(op)))
        .map(|sort| signature.sorts.kind(sort))
        .collect();
    kinds.extend(
        carriers
            .iter()
            .flat_map(|&op| (0..signature.op(op).arity()).map(move |place| (op, place)))
            .map(|(op, place)| signature.argument_kind(op, place)),
    );
    let declare = |kind| (kind, signature.add(Operator::new(&name, vec![kind], kind)));
    let mut kinds: Vec<SortId> = kinds.into_iter().collect();
    kinds.sort_unstable();
    kinds.into_iter().map(declare).collect()
}

impl Encoding {
    fn in_braces(&self, signature: &Signature, term: Term) -> Term {
        signature.app(self.braces[&signature.sorts.kind(term.sort())], vec![term])
    }

    /// A term with `flag()` for each of its flags.
    fn flagged(&self, signature: &Signature, term: &Term, mut flag: impl FnMut() -> Term) -> Term {
        term.fold(
            |node| node.op().is_none().then(|| node.clone()),
            |node, mut args| {
                let op = node.op().expect("leaves are answered early");
                args.extend(std::iter::repeat_with(&mut flag).take(self.flags[op.index()]));
                signature.app(op, args)
            },
        )
    }

    fn braced(&self, signature: &Signature, term: &Term) -> Term {
        self.in_braces(signature, self.flagged(signature, term, || self.equality.truth[1].clone()))
    }

    /// A supply of variables for flags, with names that `taken` does not have.
    fn flag_variables(&self, taken: Vec<Var>) -> impl FnMut() -> Term + use<> {
        let sort = self.equality.truth[1].sort();
        let mut names =
            (1..).map(|n| format!("B{n}")).filter(move |name| taken.iter().all(|var| *var.name != **name));
        move || Term::var(Var::new(names.next().expect("there is no last name"), sort))
    }

    /// `{{X}} = {X}`, and `f(.., {X}, .., B) = {f(.., X, .., true)}` for each argument of each operator.
    fn brace_equations(&self, signature: &Signature, carriers: &[OpId]) -> Vec<Statement> {
        let mut kinds: Vec<SortId> = self.braces.keys().copied().collect();
        kinds.sort_unstable();
        let merge = |kind| {
            let once = self.in_braces(signature, Term::var(Var::new("X1", kind)));
            generated("merge".into(), self.in_braces(signature, once.clone()), once)
        };
        let mut equations: Vec<Statement> = kinds.into_iter().map(merge).collect();
        for &op in carriers {
            let flags = self.flags[op.index()];
            let variable =
                |place| Term::var(Var::new(format!("X{}", place + 1), signature.argument_kind(op, place)));
            let args: Vec<Term> = (0..signature.op(op).arity() - flags).map(variable).collect();
            let raised = std::iter::repeat_n(self.equality.truth[1].clone(), flags);
            let right =
                self.in_braces(signature, signature.app(op, args.iter().cloned().chain(raised).collect()));
            for place in 0..args.len() {
                let mut left = args.clone();
                left[place] = self.in_braces(signature, args[place].clone());
                left.extend(std::iter::repeat_with(self.flag_variables(Vec::new())).take(flags));
                equations.push(generated("rise".into(), signature.app(op, left), right.clone()));
            }
        }
        equations
    }

    /// `l(true) = if {u} == {v} then {r} else l(false) fi`. `seen` counts each operator's conditional equations.
    fn equation(&self, signature: &Signature, statement: &Statement, seen: &mut [usize]) -> Statement {
        let mut left = self.flagged(signature, &statement.left, self.flag_variables(statement.left.vars()));
        let mut right = self.braced(signature, statement.right().expect("it is an equation"));
        let choose = |test: Term, yes: Term, no: Term| {
            signature.app(self.choices[&signature.sorts.kind(yes.sort())], vec![test, yes, no])
        };
        let tests = statement.condition.iter().rev().map(|fragment| {
            let (u, v) = fragment.sides();
            self.equality.of(signature, self.braced(signature, u), self.braced(signature, v.unwrap_or(u)))
        });
        // A later fragment is not evaluated once an earlier one has failed.
        let test = tests.reduce(|rest, test| choose(test, rest, self.equality.truth[0].clone()));
        if let (Some(test), Some(op)) = (test, left.op()) {
            let place = statement.left.args().len() + seen[op.index()];
            seen[op.index()] += 1;
            let [lowered, raised] = self.equality.truth.clone().map(|flag| {
                let mut args = left.args().to_vec();
                args[place] = flag;
                signature.app(op, args)
            });
            (left, right) = (raised, choose(test, right, lowered));
        }
        let equation = Statement::new(left, Conclusion::Equation(right), statement.span.clone());
        Statement { label: statement.label.clone(), ..equation }
    }
}
