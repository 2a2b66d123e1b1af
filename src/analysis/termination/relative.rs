//! Relative termination: no reduction has infinitely many strict steps.

use crate::analysis::ordering::{Bit, Effort, Form, Method, Relation, Search, Shape};
use crate::analysis::verdict::quote;
use crate::analysis::{Answer, Claim, Verdict};
use crate::term::{OpId, Term};
use crate::theory::{Budget, Statement, StatementId, Theory};

/// For a theory with [relative](Statement::relative) rules.
pub fn prove(theory: &Theory, confluent: super::LocalConfluence, budget: &Budget) -> Verdict {
    let (ids, strict): (Vec<StatementId>, Vec<Statement>) =
        theory.entries().filter(|(_, it)| !it.relative).map(|(id, it)| (id, it.clone())).unzip();
    let is_plain = theory.statements.iter().all(|it| it.condition.is_empty())
        && theory.signature.ops().all(|(_, operator)| operator.is_free());
    let sides = |relative: bool| {
        let chosen = theory.statements.iter().filter(|it| it.relative == relative);
        chosen.filter_map(|it| Some([it.left.clone(), it.right()?.clone()])).collect()
    };
    if let Some(proof) = is_plain.then(|| terminates(theory, sides(false), sides(true), budget)).flatten() {
        let text = "No reduction has infinitely many steps of the rules that are not relative.";
        return Verdict::yes(vec![Claim::new(text).because(proof)]);
    }
    let mut alone = super::prove(&Theory { statements: strict, ..theory.clone() }, confluent, budget);
    if alone.answer == Answer::No {
        Claim::relink(&mut alone.proof, |id| ids.get(id.index()).copied());
        return alone;
    }
    match super::prove(theory, confluent, budget) {
        all if all.answer == Answer::No => all.despite(Claim::new(
            "The file has relative rules, whose steps are free. The loop that was found may have no other.",
        )),
        all => all,
    }
}

pub type Sides = [Term; 2];

/// A proof that no reduction by `strict` and `weak` has infinitely many steps of `strict`, by removing rules.
pub fn terminates(
    theory: &Theory,
    mut strict: Vec<Sides>,
    mut weak: Vec<Sides>,
    budget: &Budget,
) -> Option<Vec<Claim>> {
    let signature = &*theory.signature;
    let shape = |form, coefficient_bits, constant_bits| {
        Method::Interpretation(Shape { form, coefficient_bits, constant_bits })
    };
    let methods = [
        shape(Form::Linear, 2, 3),
        Method::Path { multisets: false, filtering: false },
        shape(Form::Matrix(2), 1, 2),
    ];
    let mut ops: Vec<OpId> =
        strict.iter().chain(&weak).flatten().flat_map(Term::subterms).filter_map(Term::op).collect();
    ops.sort_unstable();
    ops.dedup();
    let places = || ops.iter().flat_map(|&op| (0..signature.op(op).arity()).map(move |index| (op, index)));
    let mut claims = Vec::new();
    while !strict.is_empty() {
        let order = methods.iter().find_map(|method| {
            let mut search =
                Search::new(signature, method, Effort { conflicts: 3_000, clauses: 200_000 }, budget);
            let (greater, mut wanted): (Vec<Bit>, Vec<Bit>) =
                strict.iter().chain(&weak).map(|[l, r]| search.compare(l, r)).unzip();
            search.require(greater);
            wanted.extend(places().map(|(op, index)| search.is_monotone(op, index)));
            search.solve(&wanted).ok()?
        })?;
        let relation = |[left, right]: &Sides| order.compare(signature, left, right);
        let all = || strict.iter().chain(&weak);
        let removed: Vec<&Sides> = all().filter(|rule| relation(rule) == Relation::Greater).collect();
        let valid = all().all(|rule| relation(rule) >= Relation::AtLeast)
            && places().all(|(op, at)| order.is_monotone(op, at));
        (valid && !removed.is_empty()).then_some(())?;
        let lines =
            removed.iter().map(|[left, right]| format!("{} > {}", quote(theory, left), quote(theory, right)));
        let lines: Vec<Claim> =
            order.parameters(signature).into_iter().chain(lines).map(Claim::new).collect();
        claims.push(
            Claim::new(format!("In {} no step goes up, and these go down.", order.name())).because(lines),
        );
        [&mut strict, &mut weak]
            .into_iter()
            .for_each(|rules| rules.retain(|rule| relation(rule) != Relation::Greater));
    }
    Some(claims)
}
