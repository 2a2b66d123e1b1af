//! What a watch measures in a state: the variables of a pattern, or the value of a term.

use crate::debug::Refusal;
use crate::debug::history::Halt;
use crate::debug::refusal::Answered;
use crate::debug::why::Examiner;
use crate::debug::workspace::read_term;
use crate::solve;
use crate::syntax::Module;
use crate::term::{OpId, Signature, Substitution, Term, Var};
use crate::theory::Source;

const MOST_MATCHES: usize = 2000;
const MOST_PLACES: usize = 1 << 20;

/// For each match in the state, the values of the terms that are watched.
pub type Observed = Vec<Vec<Term>>;

pub(super) struct Gauge {
    /// Alternatives, of which the first that matches counts. With none, each variable stands for the outermost part of
    /// the state that has its sort.
    patterns: Vec<Term>,
    terms: Vec<Term>,
    /// Whether those are reduced.
    computes: bool,
}

/// A variable that takes the rest of a list or a multiset.
fn is_collector(signature: &Signature, op: OpId, arg: &Term) -> bool {
    let holds_many =
        |var: &Var| signature.sorts.leq(signature.least_sort(op, &[var.sort, var.sort]), var.sort);
    signature.op(op).attributes.assoc && arg.as_var().is_some_and(holds_many)
}

/// The pattern with a rest added to each multiset that lacks one, so that one attribute of an object can stand alone.
fn loosened(signature: &Signature, pattern: &Term) -> Term {
    let mut count = 0;
    let mut loosen = |parent: OpId, index: usize, arg: Term| {
        let domain = &signature.op(parent).declarations[0].domain;
        let sort = domain[index.min(domain.len() - 1)];
        let rest = Term::var(Var { index: count + 1, ..Var::new("", sort) });
        let is_its = |&(op, it): &(OpId, &crate::term::Operator)| {
            it.attributes.comm
                && it.identity().is_some()
                && op != parent
                && signature.result_kind(op) == signature.sorts.kind(sort)
                && is_collector(signature, op, &rest)
                && !arg.operands(op).iter().any(|part| is_collector(signature, op, part))
        };
        let Some((op, _)) = signature.ops().find(is_its) else { return arg };
        count += 1;
        signature.app(op, vec![arg, rest])
    };
    pattern.fold(
        |_| None,
        |node, args| match node.op() {
            Some(op) => {
                signature.app(op, args.into_iter().enumerate().map(|(at, arg)| loosen(op, at, arg)).collect())
            }
            None => node.clone(),
        },
    )
}

impl Gauge {
    /// `PATTERN`, `TERM` or `TERM where PATTERN`.
    pub fn new(text: &str, module: &Module) -> Answered<Self> {
        let signature = &module.theory.signature;
        let alternatives = |pattern: Term| {
            let mut both = vec![pattern.clone(), loosened(signature, &pattern)];
            both.dedup();
            both
        };
        let whole = match (read_term(module, text), text.rsplit_once(" where ")) {
            (Err(_), Some((term, pattern))) => {
                let pattern = read_term(module, pattern)?;
                let term =
                    module.reader.term(&Source::new("<watch>", None, term.to_owned()), &pattern.vars())?;
                if let Some(var) = term.var_occurrences().find(|var| !pattern.has_var(var)) {
                    return Err(Refusal::Unbound { variable: var.name.to_string() });
                }
                return Ok(Self { patterns: alternatives(pattern), terms: vec![term], computes: true });
            }
            (whole, _) => whole?,
        };
        if !whole.is_ground()
            && Examiner::new(&module.theory, Default::default()).is_stuck(&whole)
            && !is_state(module, &whole)
        {
            return Ok(Self { patterns: Vec::new(), terms: vec![whole], computes: true });
        }
        let mut terms: Vec<Term> = whole.vars().into_iter().map(Term::var).collect();
        for (op, args) in whole.subterms().filter_map(|it| Some((it.op()?, it.args()))) {
            let has_others = args.iter().any(|arg| !is_collector(signature, op, arg));
            terms.retain(|var| !(has_others && args.contains(var) && is_collector(signature, op, var)));
        }
        Ok(Self { patterns: alternatives(whole), terms, computes: false })
    }

    pub fn read(&self, examiner: &mut Examiner, state: &Term) -> Halt<Observed> {
        let (signature, budget) = (examiner.theory().signature.clone(), examiner.budget.clone());
        let (places, none) = (|| state.subterms().take(MOST_PLACES), Substitution::default());
        let mut matches: Vec<Substitution> = Vec::new();
        for pattern in &self.patterns {
            let is_free = pattern.op().is_some_and(|op| signature.op(op).is_free());
            let has_rest = pattern
                .op()
                .is_some_and(|op| pattern.args().iter().any(|it| is_collector(&signature, op, it)));
            // Most objects of a large state are told apart by their names alone.
            let name = pattern.args().first().filter(|it| is_free && it.is_ground());
            let is_alike =
                |it: &&Term| it.op() == pattern.op() && name.is_none_or(|_| it.args().first() == name);
            let places: Vec<&Term> = match pattern.as_var() {
                Some(var) => Vec::from_iter(places().find(|it| signature.sorts.leq(it.sort(), var.sort))),
                None => places().filter(is_alike).collect(),
            };
            for place in places {
                let room = MOST_MATCHES - matches.len();
                match is_free || has_rest {
                    true => matches
                        .extend(solve::matches(&signature, pattern, place, &none).within(&budget).take(room)),
                    false => matches.extend(examiner.match_bindings(pattern, place).take(room)),
                }
            }
            if !matches.is_empty() {
                break;
            }
        }
        if self.patterns.is_empty() {
            let part = |var: Var| {
                places().find(|it| signature.sorts.leq(it.sort(), var.sort)).map(|it| (var, it.clone()))
            };
            matches.extend(self.terms[0].vars().into_iter().map(part).collect::<Option<Substitution>>());
        }
        let mut value =
            |term: Term| if self.computes { examiner.glance(&term).unwrap_or(term) } else { term };
        let observed = matches
            .iter()
            .map(|it| self.terms.iter().map(|term| value(it.apply(&signature, term))).collect());
        let observed = observed.collect();
        budget.check().map(|()| observed)
    }
}

/// Whether the equations of its operator go on from one state of an interpreter to the next, or rules match it.
fn is_state(module: &Module, term: &Term) -> bool {
    let (mut steps, mut others) = (0, 0);
    for statement in module.theory.statements.iter().filter(|it| !it.library && it.left.op() == term.op()) {
        *(if statement.is_rule() || statement.right().and_then(Term::op) == term.op() {
            &mut steps
        } else {
            &mut others
        }) += 1;
    }
    steps > 2 * others
}
