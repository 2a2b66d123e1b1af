//! Overlaps of left sides, modulo axioms and with extensions.

use rustc_hash::FxHashSet;

use super::{Rule, System, places};
use crate::solve::{Fresh, may_collapse, may_unify, unify};
use crate::term::{Context, Level, Notation, OpId, Position, Signature, Substitution, Term, Var};
use crate::theory::{Budget, Exhausted, Fragment};

/// What an overlap costs, roughly, with its verdict.
const OVERLAP_BYTES: usize = 4_096;

/// A most general term to which two rules apply at places that interfere.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Overlap {
    /// Indices into [`System::rules`]. The first applies at the top of the peak, the second at `position`.
    pub rules: [usize; 2],
    /// In the left side of the first rule.
    pub position: Position,
    pub peak: Term,
    /// What each rule makes of the peak.
    pub reducts: [Term; 2],
    /// The fragments of both rules, each once.
    pub condition: Vec<Fragment>,
}

impl Overlap {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.peak].into_iter().chain(self.condition.iter().flat_map(Fragment::terms)).chain(&self.reducts)
    }

    pub fn instance(&self, signature: &Signature, bindings: &Substitution) -> Self {
        let apply = |term: &Term| bindings.apply(signature, term);
        let mut condition: Vec<Fragment> = Vec::new();
        for fragment in self.condition.iter().map(|fragment| fragment.map(apply)) {
            if !condition.contains(&fragment) {
                condition.push(fragment);
            }
        }
        let (peak, reducts) = (apply(&self.peak), self.reducts.each_ref().map(apply));
        Self { rules: self.rules, position: self.position.clone(), peak, reducts, condition }
    }

    /// The same for overlaps that differ only in the names of their variables, as a rule.
    fn shape(&self, signature: &Signature) -> Self {
        let vars = Term::distinct_vars(self.terms()).into_iter().zip(0..);
        let numbered =
            vars.map(|(var, index)| (var.clone(), Term::var(Var { index, ..Var::new("", var.sort) })));
        Self { position: Position::default(), ..self.instance(signature, &numbered.collect()) }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Overlaps {
    pub found: Vec<Overlap>,
    /// The pairs of rules that may have more, by associativity or because the budget ended.
    pub partial: Vec<[usize; 2]>,
    /// The limit that cut some short.
    pub exhausted: Option<Exhausted>,
}

impl Overlaps {
    fn extend(&mut self, more: Self) {
        self.found.extend(more.found);
        self.partial.extend(more.partial);
        self.exhausted = self.exhausted.or(more.exhausted);
    }
}

/// A renaming that gives the variables of `terms` index 0 and different names, as near to their own as can be.
pub fn tidy_names<'t>(signature: &Signature, terms: impl IntoIterator<Item = &'t Term>) -> Substitution {
    let mut vars = Term::distinct_vars(terms);
    vars.sort_by_key(|var| var.index > 0);
    let mut taken: FxHashSet<String> = FxHashSet::default();
    let mut rename = |var: &Var| {
        let stem = var.name.trim_end_matches(|c: char| c.is_ascii_digit());
        let mut names =
            [var.name.to_string()].into_iter().chain((1..).map(|number| format!("{stem}{number}")));
        let own = |name: &str| var.index == 0 && *name == *var.name;
        let name = names
            .find(|name| (own(name) || signature.ops_named(name).is_empty()) && taken.insert(name.clone()));
        Term::var(Var::new(name.expect("there are ever more names"), var.sort))
    };
    vars.into_iter().map(|var| (var.clone(), rename(var))).collect()
}

/// A term with what stands beside it under an associative operator: a variable before, after, both or neither.
type Extended = (Context, Term);

impl System {
    /// `left` alone, then with each context that `op` can put around it if `left` can be an application of `op`.
    pub(super) fn extensions(&self, left: &Term, op: Option<OpId>, fresh: &mut Fresh) -> Vec<Extended> {
        let signature = &self.signature;
        let mut all = vec![(Context::default(), left.clone())];
        let reaches =
            |op: OpId| left.op() == Some(op) || left.as_var().is_some() || may_collapse(signature, left);
        let Some(op) = op.filter(|&op| signature.op(op).attributes.assoc && reaches(op)) else { return all };
        let name = if signature.notation == Notation::Mixfix { "Rest" } else { "z" }.into();
        let mut side = |there: bool| {
            Vec::from_iter(there.then(|| Term::var(fresh.var(&name, signature.result_kind(op)))))
        };
        let forms = if signature.op(op).attributes.comm { 1 } else { 3 };
        for (before, after) in [(false, true), (true, false), (true, true)].into_iter().take(forms) {
            let context = Context(vec![Level { op, before: side(before), after: side(after) }]);
            all.push((context.clone(), context.plug(signature, left.clone())));
        }
        all
    }

    /// The associative operators of which an instance of `term` may be an application.
    fn associative_tops(&self, term: &Term) -> Vec<OpId> {
        let signature = &self.signature;
        let assoc = |op: &OpId| signature.op(*op).attributes.assoc;
        if !may_collapse(signature, term) {
            return term.op().filter(assoc).into_iter().collect();
        }
        let ops = signature.ops().map(|(op, _)| op).filter(assoc);
        ops.filter(|&op| signature.result_kind(op) == signature.sorts.kind(term.sort())).collect()
    }

    /// The overlaps of every rule into the left side of rule `outer`, but for those among the library's rules.
    /// An overlap at the top belongs to the earlier of its rules.
    pub fn overlaps_into(&self, outer: usize, budget: &Budget) -> Overlaps {
        let competing = |part: &Term, at_top: bool| {
            let mut found = self.candidates(part, true);
            let library = |rule: usize| self.rules()[rule].library;
            found.retain(|&mut inner| !(library(outer) && library(inner) || at_top && inner < outer));
            found
        };
        self.overlaps_among(outer, competing, budget)
    }

    /// The same for the rules that `chosen` gives for each part of the left side, and whether that is its top.
    pub fn overlaps_among<I: IntoIterator<Item = usize>>(
        &self,
        outer: usize,
        chosen: impl Fn(&Term, bool) -> I,
        budget: &Budget,
    ) -> Overlaps {
        let (rule, mut overlaps) = (&self.rules()[outer], Overlaps::default());
        let mut seen = FxHashSet::default();
        let is_inner = |(position, part): &(Position, &Term)| position.is_root() || part.as_var().is_none();
        for (Position(path), part) in places(&rule.left, |op, index| self.allows(op, index)).filter(is_inner)
        {
            if let Err(limit) = budget.spend(part.size() + path.len()) {
                overlaps.extend(Overlaps {
                    found: Vec::new(),
                    partial: vec![[outer; 2]],
                    exhausted: Some(limit),
                });
                break;
            }
            for inner in chosen(part, path.is_empty()) {
                let mut more = self.overlaps_at([outer, inner], part, &path, budget);
                more.found.retain(|overlap| self.is_new(overlap, &mut seen));
                overlaps.extend(more);
            }
        }
        overlaps
    }

    /// All overlaps of the system.
    pub fn overlaps(&self, budget: &Budget) -> Overlaps {
        let mut all = Overlaps::default();
        for outer in 0..self.rules().len() {
            if let Err(limit) = budget.check_usage(0, all.found.len() * OVERLAP_BYTES) {
                all.extend(Overlaps { found: Vec::new(), partial: vec![[outer; 2]], exhausted: Some(limit) });
                break;
            }
            all.extend(self.overlaps_into(outer, budget));
        }
        all
    }

    /// Axioms give some overlaps twice, and those of a rule with itself also mirrored.
    fn is_new(&self, overlap: &Overlap, seen: &mut FxHashSet<Overlap>) -> bool {
        let signature = &self.signature;
        if !overlap.rules.iter().any(|&rule| self.has_axioms(&self.rules()[rule].left)) {
            return true;
        }
        if overlap.rules[0] == overlap.rules[1] {
            let mut mirrored = overlap.clone();
            mirrored.reducts.reverse();
            mirrored.condition.rotate_left(overlap.condition.len() / 2);
            if seen.contains(&mirrored.shape(signature)) {
                return false;
            }
        }
        seen.insert(overlap.shape(signature))
    }

    pub fn has_axioms(&self, term: &Term) -> bool {
        term.subterms().filter_map(Term::op).any(|op| !self.signature.op(op).is_free())
    }

    /// Whether one match of the left side may give several results, even where the condition's terms are confluent.
    fn is_ambiguous(&self, rule: &Rule, budget: &Budget) -> bool {
        let loose = |pattern: &Term| self.has_axioms(pattern) || !self.is_value(pattern, budget);
        let mut patterns =
            rule.condition.iter().filter_map(Fragment::pattern).filter(|pattern| !pattern.is_ground());
        rule.has_extra_variables() && (rule.is_undetermined() || patterns.any(loose))
    }

    /// The overlaps of the second rule with `part`, which stands at `path` in the first.
    fn overlaps_at(&self, rules: [usize; 2], part: &Term, path: &[usize], budget: &Budget) -> Overlaps {
        let signature = &*self.signature;
        let [outer, inner] = rules.map(|rule| &self.rules()[rule]);
        let with_itself = path.is_empty() && rules[0] == rules[1];
        let ambiguous = with_itself && self.is_ambiguous(outer, budget);
        if share_no_argument(signature, part, &inner.left) {
            return Overlaps::default();
        }
        let tops = self.associative_tops(part);
        if with_itself && !ambiguous && !self.has_axioms(part)
            || tops.is_empty() && !may_unify(signature, part, &inner.left)
        {
            return Overlaps::default();
        }
        let mut fresh = Fresh::above(outer.terms().chain(inner.terms()));
        let inner = inner.instance(signature, &fresh.renaming(inner.terms()));
        let mut problems = vec![[part, &inner.left].map(|term| (Context::default(), term.clone()))];
        for op in tops {
            let own = self.extensions(part, path.is_empty().then_some(op), &mut fresh);
            let others = self.extensions(&inner.left, Some(op), &mut fresh);
            let both = own.iter().flat_map(|a| others.iter().map(|b| [a.clone(), b.clone()])).skip(1);
            problems.extend(both.filter(|[a, b]| !shares_a_side(signature, &a.0, &b.0)));
        }
        let position = Position(path.to_vec());
        let (mut found, mut complete, mut exhausted) = (Vec::new(), true, None);
        for [(own, a), (other, b)] in problems {
            let unifiers = unify(signature, &[(a, b)], &mut fresh, budget);
            complete &= unifiers.complete;
            exhausted = exhausted.or(unifiers.exhausted);
            let replaced = other.plug(signature, inner.right.clone());
            let general = Overlap {
                rules,
                position: position.clone(),
                peak: own.plug(signature, outer.left.clone()),
                reducts: [
                    own.plug(signature, outer.right.clone()),
                    outer
                        .left
                        .replace(signature, &position, replaced)
                        .expect("the position is the left side's"),
                ],
                condition: [&outer.condition[..], &inner.condition[..]].concat(),
            };
            for unifier in unifiers.solutions {
                if let Err(limit) = budget.check_usage(0, found.len() * OVERLAP_BYTES) {
                    return Overlaps { found, partial: vec![rules], exhausted: Some(limit) };
                }
                let unifier = without_bystanders(signature, [&own, &other], unifier);
                let same =
                    |(a, b): (&Term, &Term)| unifier.apply(signature, a) == unifier.apply(signature, b);
                let redexes = [(&own, part), (&other, &inner.left)];
                let overlap = general.instance(signature, &unifier);
                let one_step = with_itself
                    && !ambiguous
                    && same((&outer.left, &inner.left))
                    && overlap.reducts[0] == overlap.reducts[1];
                if !one_step && interferes(signature, redexes, path.is_empty(), &unifier) {
                    found.push(overlap.instance(signature, &tidy_names(signature, overlap.terms())));
                }
            }
        }
        Overlaps { found, partial: Vec::from_iter((!complete).then_some(rules)), exhausted }
    }
}

/// Whether two applications of one associative operator have no argument that could be the same.
fn share_no_argument(signature: &Signature, a: &Term, b: &Term) -> bool {
    a.op().is_some_and(|op| b.op() == Some(op) && signature.op(op).attributes.assoc)
        && !a.args().iter().any(|a| b.args().iter().any(|b| may_unify(signature, a, b)))
        && !may_collapse(signature, a)
        && !may_collapse(signature, b)
}

/// Whether two sequences are both extended on one side, so that they overlap in a shorter peak already.
fn shares_a_side(signature: &Signature, a: &Context, b: &Context) -> bool {
    let (Some(a), Some(b)) = (a.0.first(), b.0.first()) else { return false };
    let both = |a: &[Term], b: &[Term]| !a.is_empty() && !b.is_empty();
    !signature.op(a.op).attributes.comm && (both(&a.before, &b.before) || both(&a.after, &b.after))
}

/// Modulo an identity, the most general peak of two multisets has a variable for what neither redex touches. Where
/// it stands for anything the peak holds a smaller one, so it becomes the identity.
fn without_bystanders(signature: &Signature, contexts: [&Context; 2], unifier: Substitution) -> Substitution {
    let [Some(a), Some(b)] = contexts.map(|context| context.0.first()) else { return unifier };
    let operator = signature.op(a.op);
    let Some(identity) = operator.identity().filter(|_| operator.attributes.comm) else { return unifier };
    let [first, second] = [a, b].map(|level| unifier.apply(signature, &level.after[0]));
    let shared = first.operands(a.op).iter().filter(|term| second.operands(a.op).contains(term));
    let emptied: Substitution = shared
        .filter_map(Term::as_var)
        .filter(|var| signature.sorts.leq(identity.sort(), var.sort))
        .map(|var| (var.clone(), identity.clone()))
        .collect();
    let bindings = unifier.iter().chain(emptied.iter());
    bindings.map(|(var, value)| (var.clone(), emptied.apply(signature, value))).collect()
}

/// Whether two redexes under one associative operator make a peak of their own: they share an argument, they
/// leave none untouched, and neither lies within a variable of the other.
fn interferes(
    signature: &Signature,
    redexes: [(&Context, &Term); 2],
    at_top: bool,
    unifier: &Substitution,
) -> bool {
    let Some(op) = redexes.iter().find_map(|(context, _)| Some(context.0.first()?.op)) else { return true };
    let attributes = &signature.op(op).attributes;
    let vanishes = |term: &Term| {
        [&attributes.left_identity, &attributes.right_identity].iter().all(|it| it.as_ref() == Some(term))
    };
    let elements = |terms: &[Term]| -> Vec<Term> {
        let values = terms.iter().map(|term| unifier.apply(signature, term)).filter(|value| !vanishes(value));
        values.flat_map(|value| value.operands(op).to_vec()).collect()
    };
    let before =
        redexes.map(|(context, _)| context.0.first().map_or(Vec::new(), |level| elements(&level.before)));
    let after =
        redexes.map(|(context, _)| context.0.first().map_or(Vec::new(), |level| elements(&level.after)));
    let own = redexes.map(|(_, left)| elements(std::slice::from_ref(left)));
    if own.iter().any(Vec::is_empty) {
        return true;
    }
    // Whether redex `i` lies within `elements`, which in a sequence start at `start`.
    let lies_within = |i: usize, elements: &[Term], start: usize| {
        let count = |terms: &[Term], term: &Term| terms.iter().filter(|other| *other == term).count();
        if attributes.comm {
            own[i].iter().all(|term| count(&own[i], term) <= count(elements, term))
        } else {
            start <= before[i].len() && before[i].len() + own[i].len() <= start + elements.len()
        }
    };
    let in_variable = |i: usize| {
        let mut start = before[1 - i].len();
        redexes[1 - i].1.operands(op).iter().any(|arg| {
            let value = elements(std::slice::from_ref(arg));
            start += value.len();
            arg.as_var().is_some() && lies_within(i, &value, start - value.len())
        })
    };
    let apart = lies_within(0, &before[1], 0) || lies_within(0, &after[1], before[1].len() + own[1].len());
    let stays = |term: &Term| {
        let identity = signature.op(op).identity();
        term.as_var().is_some() || !identity.is_some_and(|identity| may_unify(signature, term, identity))
    };
    let untouched = attributes.comm && after[0].iter().any(|term| after[1].contains(term) && stays(term));
    !(apart || untouched || in_variable(1) || at_top && in_variable(0))
}
