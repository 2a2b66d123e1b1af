//! From a proof to its document.

use std::cell::Cell;
use std::collections::BTreeSet;

use super::{
    Document, Extension, FORMAT, StoredGoal, StoredNode, StoredStatement, StoredStep, VERSION,
    statements_by_name, statements_by_text, without_folder,
};
use crate::proof::{Inference, Proof, Visit};
use crate::term::Term;
use crate::theory::{Budget, Choice, Conclusion, Exhausted, Fragment, Goal, StatementId, Theory, squeezed};

impl Document {
    pub fn of(theory: &Theory, proof: &Proof, budget: &Budget) -> Result<Self, Exhausted> {
        let by_name = statements_by_name(theory);
        let node = |visit: Visit| {
            let mut stored = node(theory, visit, budget)?;
            if let Some((name, instance)) = stored.rule.as_ref().zip(visit.node.inference.instance()) {
                stored.namesakes =
                    by_name[without_folder(name)].partition_point(|&id| id < instance.statement);
            }
            Ok(stored)
        };
        let used: BTreeSet<u32> =
            proof.nodes.iter().filter_map(|it| Some(it.inference.instance()?.statement.0)).collect();
        let by_text = statements_by_text(theory);
        let statement = |id: StatementId| {
            let (rule, text) = (theory.statement(id).name(), squeezed(theory.statement(id).span.text()));
            let twins = by_text.get(&text)?.iter().position(|&it| it == id)?;
            Some(StoredStatement {
                namesakes: by_name[without_folder(&rule)].partition_point(|&it| it < id),
                rule,
                text,
                twins,
            })
        };
        Ok(Self {
            files: proof.files.clone(),
            statements: used.into_iter().map(StatementId).filter_map(statement).collect(),
            format: FORMAT.into(),
            version: VERSION,
            file: theory.span.source.name.clone().into(),
            module: theory.name.clone(),
            goal: StoredGoal { part: proof.part, ..goal(theory, &proof.goal) },
            nodes: proof.walk().map(node).collect::<Result<_, _>>()?,
        })
    }
}

fn goal(theory: &Theory, goal: &Goal) -> StoredGoal {
    let signature = &theory.signature;
    let plain = |command: &str| StoredGoal {
        command: command.into(),
        term: signature.show(goal.term()),
        ..StoredGoal::default()
    };
    let query = |command, pattern, condition: &[Fragment], bound| StoredGoal {
        pattern: Some(signature.show(pattern)),
        condition: (!condition.is_empty()).then(|| Fragment::show_all(condition, signature.printer())),
        bound,
        ..plain(command)
    };
    match goal {
        Goal::Reduce(_) => plain("reduce"),
        Goal::Strategy { .. } => plain("srewrite"),
        Goal::Path { steps, by_rules, .. } => {
            let step = |choice: &Choice| StoredStep {
                relation: if choice.is_by_rule(theory) { "=>" } else { "->" }.into(),
                rule: choice.statement.map(|id| theory.statement(id).name()),
                to: signature.show(&choice.to),
            };
            StoredGoal { steps: steps.iter().map(step).collect(), by_rules: *by_rules, ..plain("path") }
        }
        Goal::Rewrite { bound, .. } => StoredGoal { bound: *bound, ..plain("rewrite") },
        Goal::FairRewrite { bound, gas, .. } => {
            StoredGoal { bound: *bound, gas: Some(*gas), ..plain("frewrite") }
        }
        Goal::Search { arrow, pattern, condition, solutions, depth, .. } => StoredGoal {
            arrow: Some(arrow.sign().into()),
            depth: *depth,
            ..query("search", pattern, condition, *solutions)
        },
        Goal::Match { pattern, condition, extension, solutions, .. } => {
            query(if *extension { "xmatch" } else { "match" }, pattern, condition, *solutions)
        }
    }
}

fn node(
    theory: &Theory,
    Visit { id, node, edge, .. }: Visit,
    budget: &Budget,
) -> Result<StoredNode, Exhausted> {
    let signature = &theory.signature;
    let limit = Cell::new(None);
    let show = |term: &Term| {
        budget.show(signature.printer(), term).inspect_err(|&it| limit.set(Some(it))).unwrap_or_default()
    };
    let children = |beside| node.children.iter().filter(|it| it.beside == beside).map(|it| it.node).collect();
    let place = edge.map(|(_, child)| &child.place);
    let mut stored = StoredNode {
        id,
        inference: node.inference.name().into(),
        state: node.state,
        from: show(&node.from),
        relation: None,
        to: node.to.as_ref().map(show),
        sort: None,
        position: place.iter().flat_map(|place| &place.position.0).map(|index| index + 1).collect(),
        context: place.and_then(|place| place.context.as_ref()).map(show),
        rule: None,
        namesakes: 0,
        substitution: None,
        extension: Extension::default(),
        lemma: None,
        stuck: node.stuck,
        elided: node.elided,
        premises: children(false),
        beside: children(true),
    };
    match &node.inference {
        Inference::Replacement(instance) | Inference::Membership(instance) => {
            let statement = theory.statement(instance.statement);
            let bindings = instance.substitution.iter();
            let (before, after) = &instance.extension;
            stored.rule = Some(statement.name());
            stored.substitution =
                Some(bindings.map(|(var, term)| (signature.printer().var(var), show(term).into())).collect());
            stored.extension = Extension {
                before: before.iter().map(show).collect(),
                after: after.iter().map(show).collect(),
            };
            if let Conclusion::Membership(sort) = statement.conclusion {
                stored.sort = Some(signature.sorts.name(sort).into());
            }
        }
        Inference::Condition(fragment) => {
            stored.relation = Some(fragment.symbol().into());
            stored.to = fragment.sides().1.map(show);
            if let Fragment::Sort(_, sort) = fragment {
                stored.sort = Some(signature.sorts.name(*sort).into());
            }
        }
        Inference::Reuse(lemma) => stored.lemma = *lemma,
        Inference::Reflexivity | Inference::Transitivity | Inference::Builtin => {}
    }
    limit.get().map_or(Ok(stored), Err)
}
