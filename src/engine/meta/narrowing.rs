//! Narrowing with the rules marked `narrowing`, modulo the equations marked `variant`.

use super::symbolic::{Family, Series, narrowed};
use super::{Answer, Call};
use crate::solve::{Fresh, first_match};
use crate::term::{Meta, Position, Substitution, Term, Var};
use crate::theory::meta::{Maker, Symbolic, SymbolicProblem};
use crate::theory::{Arrow, Budget, Statement};

/// One narrowing step. The variables of the rule have been renamed apart.
struct Step {
    position: Position,
    label: Term,
    rule_vars: Vec<Var>,
    unifier: Substitution,
    /// In normal form.
    result: Term,
}

struct State {
    term: Term,
    /// Of the variables of the first term.
    values: Vec<Term>,
    depth: usize,
    /// The state before, and the step from it as a path shows it.
    parent: Option<(usize, Term)>,
}

/// States take their variables from these two by turns, and the unifiers with the goal from the other one.
const FAMILIES: Family = Family::Named(["#", "@"]);

impl Call<'_> {
    /// Clears `is_complete` if there may be others.
    fn unifiers_of(
        self,
        sides: (Term, Term),
        irreducible: &[Term],
        is_complete: &mut bool,
        budget: &Budget,
    ) -> Answer<Vec<Substitution>> {
        let (question, irreducible) = (Symbolic::Unifiers(vec![sides]), irreducible.to_vec());
        let (found, is_all) = narrowed(
            self,
            SymbolicProblem { question, irreducible, minimal: self.is_filtered(), most: None },
            budget,
        )?;
        *is_complete &= is_all;
        Ok(found.into_iter().map(|it| it.bindings).collect())
    }

    /// From the top down, as Maude takes them.
    fn steps(
        self,
        term: &Term,
        irreducible: &[Term],
        is_complete: &mut bool,
        budget: &Budget,
    ) -> Answer<Vec<Step>> {
        let (theory, mut steps) = (&self.level.object.theory, Vec::new());
        let (signature, mut places) =
            (&*theory.signature, std::collections::VecDeque::from([(Position::default(), term)]));
        let narrows = |it: &&Statement| it.is_rule() && it.narrowing && it.condition.is_empty();
        while let Some((position, part)) = places.pop_front() {
            let is_open = |it: &(usize, &Term)| part.op().is_some_and(|op| !signature.op(op).is_frozen(it.0));
            let below = part.args().iter().enumerate().filter(is_open);
            places.extend(below.map(|(index, arg)| (Position([&position.0[..], &[index]].concat()), arg)));
            let fits = |it: &&Statement| {
                part.as_var().is_none()
                    && signature.sorts.kind(it.left.sort()) == signature.sorts.kind(part.sort())
            };
            for rule in theory.statements.iter().filter(narrows).filter(fits) {
                let rule = rule.map(|side| {
                    side.map_vars(signature, |var| Some(Term::var(Var { index: 1, ..var.clone() })))
                });
                let rule_vars: Vec<Var> = Term::distinct_vars(rule.terms()).into_iter().cloned().collect();
                let Some(reduct) =
                    rule.right().and_then(|right| term.replace(signature, &position, right.clone()))
                else {
                    continue;
                };
                for mut unifier in
                    self.unifiers_of((part.clone(), rule.left.clone()), irreducible, is_complete, budget)?
                {
                    // The variables of the unifier must differ from those of the term that it does not bind.
                    let apart = Fresh::above([&reduct, &rule.left]).renaming(unifier.iter().map(|it| it.1));
                    unifier = unifier
                        .iter()
                        .map(|(var, value)| (var.clone(), apart.apply(signature, value)))
                        .collect();
                    let result = self.normal_form(&unifier.apply(signature, &reduct), budget)?;
                    let (label, rule_vars) =
                        (self.tower.words.qid(rule.label.as_deref().unwrap_or_default()), rule_vars.clone());
                    steps.push(Step { position: position.clone(), label, rule_vars, unifier, result });
                }
            }
        }
        Ok(steps)
    }

    fn typed(self, term: &Term) -> [Term; 2] {
        [self.quoting().up(term), self.quoting().up_sort(term.sort())]
    }

    pub(super) fn narrowing_steps(self, budget: &Budget) -> Answer<Series> {
        let (quoting, family, mut is_complete) = (self.quoting(), self.family(&self.args[2])?, true);
        let (given, irreducible) = (quoting.down(&self.args[0])?, quoting.down_list(&self.args[1])?);
        let (term, vars) = (self.normal_form(&given, budget)?, given.vars());
        let answer = |step: Step| {
            let [values, of_rule] = [&vars, &step.rule_vars].map(|it| self.values(it, &step.unifier));
            let renaming = family.renaming(1, values.iter().chain(&of_rule));
            let rest = [
                quoting.up_context(&term, &step.position),
                step.label,
                self.up_values(&vars, &values, &renaming),
                self.up_values(&step.rule_vars, &of_rule, &renaming),
                self.up_family(family, 1, &renaming),
            ];
            self.tower.words.make(
                Maker::Narrowed,
                self.typed(&renaming.apply(quoting.object, &step.result)).into_iter().chain(rest),
            )
        };
        let answers =
            self.steps(&term, &irreducible, &mut is_complete, budget)?.into_iter().map(answer).collect();
        Ok(Series { answers, is_complete: Some(is_complete) })
    }

    fn successor(self, vars: &[Var], (index, state): (usize, &State), step: Step) -> State {
        let (quoting, depth, signature) = (self.quoting(), state.depth + 1, self.quoting().object);
        let bound = [state.term.vars(), step.rule_vars].concat();
        let values: Vec<Term> = state.values.iter().map(|it| step.unifier.apply(signature, it)).collect();
        let unifier = self.values(&bound, &step.unifier);
        let renaming = FAMILIES.renaming(depth, unifier.iter().chain(&values));
        let term = renaming.apply(signature, &step.result);
        let how = [
            quoting.up_context(&state.term, &step.position),
            step.label,
            self.up_values(&bound, &unifier, &renaming),
            self.up_family(FAMILIES, depth, &renaming),
        ];
        let shown =
            how.into_iter().chain(self.typed(&term)).chain([self.up_values(vars, &values, &renaming)]);
        let parent = Some((index, self.tower.words.make(Maker::NarrowingStep, shown)));
        State { term, values: values.iter().map(|it| renaming.apply(signature, it)).collect(), depth, parent }
    }

    /// The answer for a state and its unifier with the goal.
    fn found(
        self,
        vars: &[Var],
        states: &[State],
        index: usize,
        (bound, unifier): (&[Var], &Substitution),
    ) -> Term {
        let (words, state, same) = (&self.tower.words, &states[index], Substitution::default());
        let values = self.values(bound, unifier);
        let renaming = FAMILIES.renaming(state.depth + 1, &values);
        let end =
            [self.up_values(bound, &values, &renaming), self.up_family(FAMILIES, state.depth + 1, &renaming)];
        let (maker, first, middle) = if self.meta == Meta::NarrowingSearch {
            (Maker::NarrowingFound, state, self.up_family(FAMILIES, state.depth, &same))
        } else {
            let steps: Vec<_> =
                std::iter::successors(state.parent.as_ref(), |it| states[it.0].parent.as_ref()).collect();
            (
                Maker::NarrowingPath,
                &states[0],
                words.make(Maker::NarrowingTrace, steps.iter().rev().map(|it| it.1.clone())),
            )
        };
        words.make(
            maker,
            self.typed(&first.term)
                .into_iter()
                .chain([self.up_values(vars, &first.values, &same), middle])
                .chain(end),
        )
    }

    pub(super) fn narrowing_search(self, most: u64, budget: &Budget) -> Answer<Series> {
        let (words, quoting, signature) = (&self.tower.words, self.quoting(), self.quoting().object);
        let ((start, goal), arrow) = (
            quoting.down_both(&self.args[1], &self.args[0], &self.args[1])?,
            self.arrow(&self.args[2], true)?,
        );
        let deepest = if arrow == Arrow::One { Some(1) } else { words.bound(&self.args[3])? };
        let folds = match &**words.name(&self.args[4])? {
            "none" => false,
            "match" => true,
            _ => return Err(words.unexpected(&self.args[4], "`'none` or `'match`").into()),
        };
        let (vars, renaming) = (start.vars(), FAMILIES.renaming(0, [&start]));
        let term = self.normal_form(&renaming.apply(signature, &start), budget)?;
        let mut states = vec![State { term, values: self.values(&vars, &renaming), depth: 0, parent: None }];
        let (mut answers, mut is_complete, mut index) = (Vec::new(), true, 0);
        while let Some(state) = states.get(index) {
            budget.check_usage(0, 1024 * states.len())?;
            let is_open = deepest.is_none_or(|it| (state.depth as u64) < it);
            let early = (arrow == Arrow::Final)
                .then(|| self.steps(&state.term, &[], &mut is_complete, budget))
                .transpose()?;
            if early.as_ref().map_or(arrow == Arrow::Star || state.depth > 0, Vec::is_empty) {
                let goal = vars
                    .iter()
                    .cloned()
                    .zip(state.values.iter().cloned())
                    .collect::<Substitution>()
                    .apply(signature, &goal);
                let bound: Vec<Var> =
                    Term::distinct_vars([&state.term, &goal]).into_iter().cloned().collect();
                let unifiers = self.unifiers_of((state.term.clone(), goal), &[], &mut is_complete, budget)?;
                answers.extend(unifiers.iter().map(|it| self.found(&vars, &states, index, (&bound, it))));
            }
            if answers.len() as u64 >= most {
                return Ok(Series { answers, is_complete: None });
            } else if is_open {
                for step in
                    early.map_or_else(|| self.steps(&state.term, &[], &mut is_complete, budget), Ok)?
                {
                    let new = self.successor(&vars, (index, &states[index]), step);
                    let covers = |old: &State| first_match(signature, &old.term, &new.term).is_some();
                    if !(folds && states.iter().any(covers)) {
                        states.push(new);
                    }
                }
            }
            index += 1;
        }
        Ok(Series { answers, is_complete: Some(is_complete) })
    }
}
