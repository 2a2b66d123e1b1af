//! The statements and declarations in which two versions differ, whatever their layout, labels and names of variables.

use rustc_hash::FxHashMap;

use super::Versions;
use crate::diagnosis::Evidence;
use crate::term::{Counterparts, OpId, Operator, Signature, Substitution, Term, Var};
use crate::theory::{Conclusion, Fragment, Span, Statement, squeezed};

/// How alike the texts of two statements for different operators must be, for one to count as an edit of the other.
const ALIKE: f64 = 0.6;

pub struct Change {
    /// In the new version. For a statement that is gone, that of its neighbour.
    pub span: Span,
    pub before: Option<Span>,
    /// The operator that it defines or declares.
    pub op: Option<OpId>,
    pub is_rule: bool,
    pub is_declaration: bool,
    /// The new statements from `at` that go when it is taken back, and the old one that comes.
    at: std::ops::Range<usize>,
    old: Option<Statement>,
}

/// The statement in the terms of the other version.
fn carried(statement: &Statement, names: &Counterparts) -> Option<Statement> {
    let terms: FxHashMap<&Term, Term> =
        statement.terms().map(|it| Some((it, names.term(it)?))).collect::<Option<_>>()?;
    let mut carried = statement.map(|term| terms[term].clone());
    for fragment in &mut carried.condition {
        if let Fragment::Sort(_, sort) = fragment {
            *sort = names.sort(*sort)?;
        }
    }
    if let Conclusion::Membership(sort) = &mut carried.conclusion {
        *sort = names.sort(*sort)?;
    }
    Some(carried)
}

/// Equal for statements that differ only in the names of their variables, unless those order the arguments of a
/// commutative operator. Such a statement counts as changed, and an experiment clears it.
fn shape(signature: &Signature, statement: &Statement) -> String {
    let vars = Term::distinct_vars(statement.terms()).into_iter().zip(0..);
    let renaming: Substitution = vars
        .map(|(var, number): (&Var, u32)| (var.clone(), Term::var(Var::new(format!("#{number}"), var.sort))))
        .collect();
    let Statement { left, conclusion, condition, owise, nonexec, .. } =
        statement.map(|term| renaming.apply(signature, term));
    let right = match conclusion {
        Conclusion::Equation(right) => format!("= {}", signature.show(&right)),
        Conclusion::Rule(right) => format!("=> {}", signature.show(&right)),
        Conclusion::Membership(sort) => format!(": {}", signature.sorts.name(sort)),
    };
    format!(
        "{} {right} {} {owise} {}",
        signature.show(&left),
        Fragment::show_all(&condition, signature.printer()),
        nonexec.is_some()
    )
}

fn is_redeclared(ours: &Operator, theirs: &Operator, names: &Counterparts) -> bool {
    let (a, b) = (&ours.attributes, &theirs.attributes);
    let identities = [(&a.left_identity, &b.left_identity), (&a.right_identity, &b.right_identity)];
    let sorts =
        |it: &crate::term::Declaration| it.domain.iter().copied().chain([it.range]).collect::<Vec<_>>();
    let has_sorts = |own| {
        theirs
            .declarations
            .iter()
            .any(|it| sorts(own).into_iter().map(|sort| names.sort(sort)).eq(sorts(it).into_iter().map(Some)))
    };
    (a.assoc, a.comm, a.idem, &a.strategy, &a.frozen, a.prec, &a.gather)
        != (b.assoc, b.comm, b.idem, &b.strategy, &b.frozen, b.prec, &b.gather)
        || identities
            .into_iter()
            .any(|(ours, theirs)| ours.as_ref().map(|it| names.term(it)) != theirs.clone().map(Some))
        || ours.declarations.len() != theirs.declarations.len()
        || !ours.is_polymorphic() && !ours.declarations.iter().all(has_sorts)
}

pub(super) fn find(versions: &Versions) -> Vec<Change> {
    let (old, new) = (versions.old.theory(), versions.new.theory());
    let own = |theory: &crate::theory::Theory| {
        Vec::from_iter(theory.entries().filter(|(_, it)| !it.library).map(|(id, _)| id.index()))
    };
    let mut by_shape: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    own(new).into_iter().rev().for_each(|index| {
        by_shape.entry(shape(&new.signature, &new.statements[index])).or_default().push(index)
    });
    // Each old statement that has no equal, with the place after the new equal of the one before it.
    let (mut gone, mut place) = (Vec::new(), own(new).first().copied().unwrap_or(new.statements.len()));
    for index in own(old) {
        let carried = carried(&old.statements[index], &versions.forward);
        match carried.as_ref().and_then(|it| by_shape.get_mut(&shape(&new.signature, it))?.pop()) {
            Some(equal) => place = equal + 1,
            None => gone.push((&old.statements[index], carried, place)),
        }
    }
    let mut fresh: Vec<usize> = by_shape.into_values().flatten().collect();
    fresh.sort_unstable();

    let mut pairs: Vec<(f64, usize, usize)> = Vec::new();
    for (index, (before, carried, place)) in gone.iter().enumerate() {
        let text = squeezed(before.span.text());
        let near = fresh.partition_point(|it| it < place);
        for &at in &fresh[near.saturating_sub(50)..fresh.len().min(near + 50)] {
            let after = &new.statements[at];
            let left = carried.as_ref().map(|it| &it.left);
            let bonus = [
                (
                    0.35,
                    left.is_some_and(|it| it.op() == after.left.op()) && before.is_rule() == after.is_rule(),
                ),
                (0.3, left == Some(&after.left)),
                (0.5, before.label.is_some() && before.label == after.label),
            ];
            let bonus: f64 = bonus.into_iter().filter_map(|(bonus, holds)| holds.then_some(bonus)).sum();
            pairs.push((
                strsim::sorensen_dice(&text, &squeezed(after.span.text()))
                    + bonus
                    + 0.2 / (1 + at.abs_diff(*place)) as f64,
                index,
                at,
            ));
        }
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut partners, mut changes) = (vec![None; gone.len()], Vec::new());
    for (_, index, at) in pairs.into_iter().take_while(|it| it.0 >= ALIKE) {
        if partners[index].is_none()
            && let Ok(position) = fresh.binary_search(&at)
        {
            partners[index] = Some(fresh.remove(position));
        }
    }
    let change = |like: &Statement, span: &Span, at| {
        let op = like.left.op().filter(|_| !like.is_rule());
        Change {
            span: span.clone(),
            before: None,
            op,
            is_rule: like.is_rule(),
            is_declaration: false,
            at,
            old: None,
        }
    };
    for ((before, carried, place), partner) in gone.into_iter().zip(partners) {
        let change = match (partner, &carried) {
            (Some(at), _) => change(&new.statements[at], &new.statements[at].span, at..at + 1),
            (None, Some(lost)) => {
                let is_sibling = |it: &&Statement| {
                    !it.library
                        && it.is_rule() == lost.is_rule()
                        && (lost.is_rule() || it.left.op() == lost.left.op())
                };
                let sibling = new.statements[..place]
                    .iter()
                    .rfind(is_sibling)
                    .or_else(|| new.statements[place..].iter().find(is_sibling));
                let home = sibling.map(|it| &it.span).or_else(|| new.home(lost.left.op()?, true));
                change(lost, home.unwrap_or(&new.span), place..place)
            }
            (None, None) => continue,
        };
        changes.push(Change { before: Some(before.span.clone()), old: carried, ..change });
    }
    changes.extend(
        fresh.into_iter().map(|at| change(&new.statements[at], &new.statements[at].span, at..at + 1)),
    );
    for (op, operator) in new.signature.ops() {
        let theirs = versions
            .backward
            .op(op)
            .filter(|&it| is_redeclared(operator, old.signature.op(it), &versions.backward));
        if let Some((theirs, span)) = theirs.zip(theirs.and_then(|_| new.home(op, true))) {
            let before = old.home(theirs, true).cloned();
            changes.push(Change {
                span: span.clone(),
                before,
                op: Some(op),
                is_rule: false,
                is_declaration: true,
                at: 0..0,
                old: None,
            });
        }
    }
    changes
}

impl Change {
    pub(super) fn of_text(span: Span, before: Span) -> Self {
        let before = Some(before).filter(|it| !it.range.is_empty());
        Self { span, before, op: None, is_rule: false, is_declaration: true, at: 0..0, old: None }
    }

    /// The new statements with this change taken back, where the new signature allows that.
    pub(super) fn reverted(&self, versions: &Versions) -> Option<Vec<Statement>> {
        let mut statements = (self.old.is_some() || self.before.is_none() && !self.is_declaration)
            .then(|| versions.new.theory().statements.clone())?;
        statements.splice(self.at.clone(), self.old.clone());
        Some(statements)
    }

    pub(super) fn evidence(&self) -> Evidence {
        match (self.op.filter(|_| self.is_declaration), &self.before) {
            (Some(op), _) => Evidence::Redeclared(op),
            (None, Some(before)) => Evidence::Replaces(before.clone()),
            (None, None) => Evidence::Added,
        }
    }
}
