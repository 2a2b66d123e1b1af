//! Whether each defined operator has an equation for every case of constructors.
//!
//! The most general call is split, a variable at a time, until each case is matched or can be matched no more.

mod failure;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Findings;
use crate::analysis::kernel::{Rewriter, Samples, System, VariableMode, tidy_names};
use crate::analysis::pairs::Resolver;
use crate::analysis::premises::{Assumption, constructors, extended_kinds, is_loose, literal_sorts};
use crate::analysis::verdict::quote;
use crate::analysis::{Claim, Verdict};
use crate::solve::{Fresh, matches, matches_with_extension, unify};
use crate::term::{Declaration, OpId, Provenance, SortId, Substitution, Term, Var, counted, tuples};
use crate::theory::{Budget, Fragment, Theory};

/// How many cases one declaration may have, beyond a few for each equation.
const MOST_CASES: usize = 2_000;
/// How many ways for the conditions of one case to fail are looked at.
const MOST_FAILURES: usize = 256;

pub fn check(theory: &Theory, system: &System, budget: &Budget) -> Verdict {
    let signature = &*theory.signature;
    let constructors = constructors(system);
    let builds: FxHashSet<OpId> = constructors.iter().map(|(op, _)| *op).collect();
    let samples = Samples::new(signature, |op| builds.contains(&op), 24);
    let cover = Cover::new(system, constructors, samples, budget);
    let (mut findings, mut covered, mut seen) = (Findings::default(), Vec::new(), FxHashSet::default());
    let defined = system.own_rules().filter_map(|rule| Some((rule.left.op()?, rule)));
    // An operator that is called, and is no constructor, needs equations though it has none.
    let called = system.own_rules().flat_map(|rule| {
        rule.terms().skip(1).flat_map(Term::subterms).filter_map(move |part| Some((part.op()?, rule)))
    });
    for (op, rule) in defined.chain(called).filter(|&(op, _)| seen.insert(op)) {
        let operator = signature.op(op);
        if !findings.in_time(budget) {
            break;
        }
        let total = operator.declarations.iter().filter(|it| {
            it.provenance == Provenance::User && !signature.sorts.is_kind(it.range) && !cover.builds(op, it)
        });
        let (mut cases, mut open) = (0, Vec::new());
        for declaration in total {
            cases += cover.split(cover.general(op, declaration, &mut Fresh::default()), &mut open);
        }
        let claim = |text: String| Claim::new(format!("{}: {text}", operator.name)).about(rule.id);
        let show = |case: &Term| quote(theory, &tidy_names(signature, [case]).apply(signature, case));
        if let Some((case, call)) =
            open.iter().take(50).find_map(|case| Some((case, cover.stuck_instance(case)?)))
        {
            let within = if *case == call { String::new() } else { format!(", a case of {}", show(case)) };
            findings.faults.push((
                claim(format!("no equation applies to {}{within}", quote(theory, &call))),
                Some(call),
            ));
        } else if let Some(case) = open.first() {
            let loose = case.var_occurrences().map(|var| var.sort).find(|&sort| is_loose(signature, sort));
            findings.doubts.push(claim(match loose.map(|sort| signature.sorts.name(sort)) {
                Some(sort) => format!(
                    "{} is not covered if {sort} has values that its theory does not name",
                    show(case)
                ),
                None => format!("{} was not shown to be covered, nor to be stuck", show(case)),
            }));
        } else if cases > 0 {
            covered.push(claim(counted(cases, "case")));
        }
    }
    let text = "An equation applies to each call of a defined operator on constructor terms.";
    let conditional = system.own_rules().any(|rule| !rule.condition.is_empty());
    let assumed = conditional.then(|| Claim::assuming(Assumption::OneNormalForm));
    findings.verdict([Claim::new(text).because(covered)].into_iter().chain(assumed).collect())
}

/// Whether a rule applies to each instance of `call` by terms of the operators that `builds` accepts.
pub fn is_covered(system: &System, call: &Term, builds: impl Fn(OpId) -> bool, budget: &Budget) -> bool {
    let builders = system.signature.ops().filter(|&(op, _)| builds(op));
    let constructors =
        builders.flat_map(|(op, operator)| operator.declarations.iter().map(move |it| (op, it)));
    let mut cover = Cover::new(system, constructors.collect(), Samples::default(), budget);
    cover.settled.clear();
    let mut open = Vec::new();
    cover.split(call.clone(), &mut open);
    open.is_empty()
}

fn is_user_declared(system: &System, op: OpId) -> bool {
    system.signature.op(op).declarations.iter().any(|it| it.provenance == Provenance::User)
}

struct Cover<'a> {
    system: &'a System,
    budget: &'a Budget,
    constructors: Vec<(OpId, &'a Declaration)>,
    extended: FxHashSet<SortId>,
    samples: Samples,
    /// For each operator, its general calls that need no equation of the user's: a constructor's or the library's.
    settled: FxHashMap<OpId, Vec<Term>>,
}

impl<'a> Cover<'a> {
    fn new(
        system: &'a System,
        constructors: Vec<(OpId, &'a Declaration)>,
        samples: Samples,
        budget: &'a Budget,
    ) -> Self {
        let extended = extended_kinds(system, &constructors);
        let mut cover =
            Self { system, budget, constructors, extended, samples, settled: FxHashMap::default() };
        let declarations =
            system.signature.ops().flat_map(|(op, it)| it.declarations.iter().map(move |it| (op, it)));
        let given = declarations
            .filter(|(op, it)| it.provenance != Provenance::User && is_user_declared(system, *op));
        for (op, declaration) in given.chain(cover.constructors.clone()) {
            let call = cover.general(op, declaration, &mut Fresh::default());
            cover.settled.entry(op).or_default().push(call);
        }
        cover
    }

    fn builds(&self, op: OpId, declaration: &Declaration) -> bool {
        self.is_settled(&self.general(op, declaration, &mut Fresh::default()))
    }

    fn settled_calls(&self, case: &Term) -> &[Term] {
        case.op().and_then(|op| self.settled.get(&op)).map_or(&[], Vec::as_slice)
    }

    fn is_settled(&self, case: &Term) -> bool {
        let (signature, none) = (&*self.system.signature, Substitution::default());
        self.settled_calls(case)
            .iter()
            .any(|call| matches(signature, call, case, &none).within(self.budget).next().is_some())
    }

    /// Splits the instances of a call. It adds the cases that stay open, and counts the others.
    fn split(&self, call: Term, open: &mut Vec<Term>) -> usize {
        let (signature, mut fresh, op) = (&*self.system.signature, Fresh::above([&call]), call.op());
        let mut pending = std::collections::VecDeque::from([call]);
        let rules = self.system.rules().iter().filter(|rule| rule.left.op() == op);
        let (count, largest) =
            rules.fold((0, 0), |(count, size), rule| (count + 1, size.max(rule.left.size())));
        let (mut closed, mut steps) = (0, 0..MOST_CASES + 8 * count);
        while let Some(case) = pending.pop_front() {
            if steps.next().is_none() || self.budget.check().is_err() {
                open.extend([case].into_iter().chain(pending));
                break;
            }
            if case.op() != op || self.is_settled(&case) || self.is_covered(&case) {
                closed += 1;
                continue;
            }
            let var = self.variable_to_split(&case).filter(|_| case.size() <= 4 * largest + 8);
            match var.and_then(|var| Some((self.shapes(var.sort, &mut fresh)?, var))) {
                Some((shapes, var)) => pending.extend(
                    shapes
                        .into_iter()
                        .map(|shape| Substitution::from_iter([(var.clone(), shape)]).apply(signature, &case)),
                ),
                None => open.push(case),
            }
        }
        closed
    }

    fn variable(&self, sort: SortId, fresh: &mut Fresh) -> Term {
        let initial =
            self.system.signature.sorts.name(sort).chars().find(|c| c.is_alphabetic()).unwrap_or('X');
        Term::var(fresh.var(&initial.to_string().into(), sort))
    }

    fn general(&self, op: OpId, declaration: &Declaration, fresh: &mut Fresh) -> Term {
        self.system
            .signature
            .app(op, declaration.domain.iter().map(|&sort| self.variable(sort, fresh)).collect())
    }

    /// Terms whose instances are all the constructor terms of `sort`, if there are such.
    fn shapes(&self, sort: SortId, fresh: &mut Fresh) -> Option<Vec<Term>> {
        let (signature, sorts) = (&*self.system.signature, &self.system.signature.sorts);
        // A term of `sort` has it by the declarations, so the earned sorts below are taken apart here too.
        let members = sorts.members(sort).iter().copied().filter(|&it| sorts.leq(it, sort));
        let (own, below): (Vec<SortId>, Vec<SortId>) =
            members.partition(|&it| it == sort || self.system.needs_membership(it));
        if literal_sorts(signature).any(|it| own.contains(&it))
            || self.system.needs_membership(sort)
            || own.iter().any(|&it| is_loose(signature, it))
            || sorts.is_kind(sort)
        {
            return None;
        }
        let maximal =
            below.iter().filter(|&&it| !below.iter().any(|&other| other != it && sorts.leq(it, other)));
        let mut shapes: Vec<Term> = maximal.map(|&lower| self.variable(lower, fresh)).collect();
        shapes.extend(signature.int(0).filter(|zero| own.contains(&zero.sort())));
        for &(op, declaration) in self.constructors.iter().filter(|(_, it)| own.contains(&it.range)) {
            let general = self.general(op, declaration, fresh);
            match signature.op(op).attributes.assoc {
                true => shapes.extend(self.sequences(op, declaration.range, fresh)?),
                false => shapes.push(general),
            }
        }
        Some(shapes)
    }

    /// The applications of the associative `op` that have `sort`, by their first argument and the rest.
    fn sequences(&self, op: OpId, sort: SortId, fresh: &mut Fresh) -> Option<Vec<Term>> {
        let (signature, sorts) = (&*self.system.signature, &self.system.signature.sorts);
        let operator = signature.op(op);
        let places = || {
            operator
                .declarations
                .iter()
                .filter(|it| it.range == sort)
                .flat_map(|it| it.domain.iter().copied())
        };
        let widest = places().find(|&top| places().all(|place| sorts.leq(place, top)))?;
        let holds = |sort: SortId| operator.declarations.iter().any(|it| sorts.leq(it.range, sort));
        let members = || sorts.members(widest).iter().copied().filter(|&it| sorts.leq(it, widest));
        if members().any(|it| {
            holds(it)
                && (self.system.needs_membership(it)
                    || is_loose(signature, it)
                    || literal_sorts(signature).any(|other| other == it))
        }) {
            return None;
        }
        let maximal = members()
            .filter(|&it| !holds(it) && !members().any(|up| up != it && !holds(up) && sorts.leq(it, up)));
        let mut firsts: Vec<Term> = maximal.map(|sort| self.variable(sort, fresh)).collect();
        firsts.extend(signature.int(0).filter(|zero| holds(zero.sort()) && sorts.leq(zero.sort(), widest)));
        let others = self
            .constructors
            .iter()
            .filter(|(other, it)| *other != op && holds(it.range) && sorts.leq(it.range, widest));
        firsts.extend(
            others.map(|&(other, declaration)| self.general(other, declaration, fresh)).collect::<Vec<_>>(),
        );
        let attributes = &operator.attributes;
        firsts.retain(|first| attributes.left_identity.as_ref() != Some(first));
        Some(
            firsts
                .into_iter()
                .map(|first| signature.app(op, vec![first, self.variable(widest, fresh)]))
                .collect(),
        )
    }

    /// A variable of `case` of which some left side needs to know more.
    fn variable_to_split(&self, case: &Term) -> Option<Var> {
        let signature = &*self.system.signature;
        let lefts =
            self.system.candidates(case, true).into_iter().map(|rule| &self.system.rules()[rule].left);
        lefts.chain(self.settled_calls(case)).find_map(|left| {
            let mut fresh = Fresh::above([case, left]);
            let left = fresh.renaming([left]).apply(signature, left);
            let unifiers = unify(signature, &[(case.clone(), left)], &mut fresh, self.budget).solutions;
            let narrows = |var: &Var, value: &Term| value.as_var().is_none_or(|other| other.sort != var.sort);
            let general = |unifier: &Substitution| {
                !case.vars().iter().any(|var| unifier.get(var).is_some_and(|it| narrows(var, it)))
            };
            let wanted = |var: &Var| {
                unifiers.iter().any(|unifier| unifier.get(var).is_some_and(|it| narrows(var, it)))
            };
            case.vars().into_iter().find(wanted).filter(|_| !unifiers.iter().any(general))
        })
    }

    /// Whether every instance has a step: some equation matches, and the conditions of those that do cannot all fail.
    fn is_covered(&self, case: &Term) -> bool {
        const MOST_MATCHES: usize = 4;
        let (system, signature, none) = (self.system, &*self.system.signature, Substitution::default());
        let mut fresh = Fresh::above([case]);
        let mut failures: Vec<Vec<Vec<Fragment>>> = Vec::new();
        for part in system.evaluated_subterms(case).filter(|part| part.as_var().is_none()) {
            for rule in system.candidates(part, false).into_iter().map(|rule| &system.rules()[rule]) {
                let rule = rule.instance(signature, &fresh.renaming(rule.terms()));
                for found in matches_with_extension(signature, &rule.left, part, &none)
                    .within(self.budget)
                    .take(MOST_MATCHES)
                {
                    // Each match has its own values for the variables that the condition binds.
                    let mut bindings = fresh.renaming(rule.terms());
                    found.bindings.iter().for_each(|(var, value)| bindings.bind(var.clone(), value.clone()));
                    let ways = self.failures(&rule.instance(signature, &bindings), &mut fresh);
                    if ways.is_empty() {
                        return true;
                    }
                    failures.push(ways);
                }
            }
        }
        let resolver = Resolver::new(system, self.budget);
        let few = failures
            .iter()
            .try_fold(1usize, |count, ways| count.checked_mul(ways.len()))
            .is_some_and(|it| it <= MOST_FAILURES);
        few && !failures.is_empty()
            && tuples(failures).all(|ways| resolver.is_contradictory(case, ways.concat()))
    }

    /// An irreducible instance of `case` by constructor terms.
    fn stuck_instance(&self, case: &Term) -> Option<Term> {
        let signature = &*self.system.signature;
        let mut rewriter = Rewriter::new(self.system, VariableMode::Concrete, 0, self.budget);
        let mut calls =
            self.samples.instances(signature, case, 24).take(300).map(|values| values.apply(signature, case));
        calls.find(|call| {
            rewriter.refuel(20_000);
            call.op() == case.op()
                && !self.is_settled(call)
                && !signature.sorts.is_kind(call.sort())
                && rewriter.is_irreducible(call)
        })
    }
}
