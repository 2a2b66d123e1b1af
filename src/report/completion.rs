//! What completion has found: a spec that loads, a proof, or JSON.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::time::Duration;

use serde_json::{Value, json};

use super::run::limit_name;
use crate::analysis::Answer;
use crate::analysis::completion::{
    Cited, Completion, Decision, End, Equation, Lemma, Origin, Outcome, Reason, State,
};
use crate::term::{OpId, Signature, Term, counted};
use crate::theory::{Budget, Statement};

/// `10 rules`, or `3 rules and 1 equation`.
pub fn summary(completion: &Completion) -> String {
    let rules = counted(completion.having(State::Rule).count(), "rule");
    match completion.having(State::Unoriented).count() {
        0 => rules,
        count => format!("{rules} and {}", counted(count, "equation")),
    }
}

/// The name of the ordering, and its parameters for the operators that the rules depend on.
pub fn ordering(completion: &Completion) -> (&'static str, Vec<String>) {
    let signature = &completion.problem().signature;
    let facts = completion.active().into_iter().map(|id| completion.fact(id));
    let terms = facts
        .flat_map(|fact| &fact.sides)
        .chain(completion.problem().inputs.iter().flat_map(Statement::terms));
    let used: BTreeSet<OpId> = terms.flat_map(Term::subterms).filter_map(Term::op).collect();
    let is_ordered = completion.having(State::Unoriented).next().is_some();
    let shown = |op: OpId| !signature.op(op).name.is_empty() && (is_ordered || used.contains(&op));
    let order = completion.order().clone().restricted(shown);
    (order.name(), order.parameters(signature))
}

fn ordering_lines(completion: &Completion) -> Vec<String> {
    let (name, parameters) = ordering(completion);
    let lines = [format!("The rules decrease in {name}.")].into_iter();
    let lines = lines.chain(parameters.into_iter().map(|line| format!("  {line}")));
    lines.filter(|_| !completion.active().is_empty()).collect()
}

/// The system as a file in the format of its input, with what is known of it in a comment.
pub fn spec(completion: &Completion) -> String {
    let (problem, count) = (completion.problem(), summary(completion));
    let theory = completion.theory(&Budget::default().within(Duration::from_millis(250)));
    let has_equations =
        theory.statements.iter().any(|it| it.is_equation() && it.nonexec.is_some() && !it.library);
    let mut notes = vec![match completion.end() {
        Some(End::Convergent) if has_equations => {
            format!("Ground convergent under ordered rewriting: {count}.")
        }
        Some(End::Convergent) => format!("Convergent: {count}."),
        _ => format!("Not known to be convergent: {count}."),
    }];
    notes.extend(ordering_lines(completion));
    notes.extend(has_equations.then(|| "The equations marked nonexec are not oriented.".to_owned()));
    let unfolded = problem.unfolded.iter().map(|&op| &problem.signature.op(op).name);
    notes.extend(
        unfolded.map(|name| format!("The identity or idempotence of {name} is stated by equations.")),
    );
    theory.to_own_format(&notes)
}

/// Why there is no convergent system, and what may help.
pub fn shortfall(outcome: &Outcome) -> Option<(String, Option<&'static str>)> {
    let (completion, attempts) = (&outcome.completion, outcome.progress.attempts);
    let signature = &completion.problem().signature;
    let (why, help) = match completion.end() {
        Some(End::Convergent | End::Joined | End::Inconsistent(_)) => return None,
        Some(End::Unorientable) => {
            let smallest = completion
                .having(State::Unoriented)
                .min_by_key(|[left, right]| left.size() + right.size())?;
            let [left, right] =
                smallest.each_ref().map(|side| signature.printer().bare().show_within(side, 200));
            let help = match completion.problem().ordered {
                true => {
                    "ordered rewriting needs a total `lpo` or `kbo`, and equations that keep sorts both ways"
                }
                false => "declare commutativity and associativity as attributes, or try `--ordered`",
            };
            (Some(format!("{left} = {right} cannot be oriented")), Some(help))
        }
        Some(End::TooLarge) => (
            Some("the terms grew too large to compare".into()),
            Some("there may be no finite convergent system"),
        ),
        Some(End::PairsUnknown) => (
            Some("modulo associativity alone, there may be more critical pairs".into()),
            Some("state associativity as an equation"),
        ),
        None => (None, None),
    };
    let tried = if attempts > 1 { format!(" after {attempts} orderings were tried") } else { String::new() };
    let text = match (outcome.limit, why) {
        (Some(limit), None) => format!("completion stopped{tried}: {limit}"),
        (Some(limit), Some(why)) => format!("completion stopped{tried}: {limit}; with the first, {why}"),
        (None, why) => {
            format!("completion failed{tried}: {}", why.as_deref().unwrap_or("no ordering was found"))
        }
    };
    Some((text, help))
}

fn sides_json(signature: &Signature, [left, right]: [&Term; 2]) -> Value {
    json!({"left": signature.show(left), "right": signature.show(right)})
}

pub fn json(outcome: &Outcome) -> Value {
    result_json(outcome, outcome.completion.end() == Some(&End::Convergent))
}

fn result_json(outcome: &Outcome, is_done: bool) -> Value {
    let completion = &outcome.completion;
    let theory = completion.problem().theory_with([]);
    let mut line = json!({"command": "complete", "module": theory.name, "status": if is_done { "done" } else { "limit" }});
    if !is_done {
        line["limit"] = match (outcome.limit, completion.end()) {
            (Some(limit), _) => limit_name(limit),
            (None, Some(End::TooLarge)) => "size",
            (None, Some(End::Unorientable)) => "ordering",
            (None, _) => "method",
        }
        .into();
    }
    let statements = completion.statements();
    for (key, oriented) in [("rules", true), ("equations", false)] {
        let chosen = statements.iter().filter(|it| it.nonexec.is_none() == oriented);
        line[key] = chosen
            .filter_map(|it| Some(sides_json(&completion.problem().signature, [&it.left, it.right()?])))
            .collect();
    }
    let (name, parameters) = ordering(completion);
    line["ordering"] = json!({"name": name.trim_start_matches("the "), "parameters": parameters});
    line["inferences"] = outcome.progress.inferences.into();
    line
}

fn citation(completion: &Completion, cited: Cited) -> String {
    match cited {
        Cited::Input(index) => completion.problem().inputs[index].name(),
        Cited::Lemma(index) => format!("lemma {}", index + 1),
    }
}

pub fn decision_json(decision: &Decision) -> Value {
    let completion = &decision.outcome.completion;
    let signature = &*completion.problem().signature;
    let mut line = result_json(&decision.outcome, decision.answer() != Answer::Maybe);
    line["answer"] = decision.answer().to_string().into();
    match &decision.reason {
        Reason::Proof(lemmas) => {
            let step = |(cited, term): &(Cited, Term)| json!({"term": signature.show(term), "by": citation(completion, *cited)});
            let lemma = |lemma: &Lemma| {
                let mut value = sides_json(signature, lemma.sides());
                value["steps"] = lemma.steps.iter().map(step).collect();
                value
            };
            line["proof"] = lemmas.iter().map(lemma).collect();
        }
        Reason::Apart(normal_forms) | Reason::Inconsistent { normal_forms, .. } => {
            line["normal_forms"] = sides_json(signature, normal_forms.each_ref());
        }
        _ => {}
    }
    if let Reason::Inconsistent { instance: Some(instance), .. } = &decision.reason {
        line["instance"] = sides_json(signature, instance.each_ref());
    }
    line
}

/// The answer alone on the first line, and then why.
pub fn decision_text(decision: &Decision) -> String {
    let completion = &decision.outcome.completion;
    let printer = completion.problem().signature.printer().bare();
    let both = |[left, right]: &Equation, between: &str| {
        format!("{} {between} {}", printer.show(left), printer.show(right))
    };
    let system = |heading: &str| {
        let facts = completion
            .active()
            .into_iter()
            .map(|id| completion.fact(id))
            .filter(|fact| fact.origin != Origin::Base);
        let lines = facts.map(|fact| {
            let sign = if fact.state == State::Rule { "->" } else { "=" };
            format!("  {}", both(&completion.problem().renamed(&fact.sides), sign))
        });
        [heading.to_owned()]
            .into_iter()
            .chain(lines)
            .chain(ordering_lines(completion))
            .collect::<Vec<_>>()
            .join("\n")
    };
    let why = match &decision.reason {
        Reason::Proof(lemmas) => proof(completion, lemmas),
        Reason::Apart(normal_forms) => system(&format!(
            "The sides have the different normal forms {} in this convergent system:",
            both(normal_forms, "and")
        )),
        Reason::Consistent
            if completion.facts.iter().all(|fact| {
                fact.origin == Origin::Base || !matches!(fact.state, State::Rule | State::Unoriented)
            }) =>
        {
            "It follows from the equations without induction.".into()
        }
        Reason::Consistent => system(
            "These are consistent with the completed equations: each ground instance of a left side is\n\
             reducible by those, and all their overlaps into it join.",
        ),
        Reason::Inconsistent { instance: Some(instance), normal_forms } => {
            format!(
                "The instance {} is false: its sides have the normal forms {}.",
                both(instance, "="),
                both(normal_forms, "and")
            )
        }
        Reason::Inconsistent { normal_forms, .. } => {
            format!("It implies {}, and these are different ground normal forms.", both(normal_forms, "="))
        }
        Reason::Irreducible(side) => {
            format!("A ground instance of {} may be a normal form, and none was found.", printer.show(side))
        }
        Reason::NoBase => {
            "A proof by consistency needs a convergent system for the equations, and none was found.".into()
        }
        Reason::EmptySort(sort) => format!(
            "The argument needs a term of sort {}, which has none.",
            printer.signature().sorts.name(*sort)
        ),
        Reason::LooseSort(sort) => format!(
            "Induction does not apply: {} belongs to a theory, and may have values that no term names.",
            printer.signature().sorts.name(*sort)
        ),
        Reason::Open => "The sides were neither joined nor shown to differ.".into(),
    };
    format!("{}\n{why}\n", decision.answer())
}

fn proof(completion: &Completion, lemmas: &[Lemma]) -> String {
    const WIDEST: usize = 60;
    let (printer, mut text) = (completion.problem().signature.printer().bare(), String::new());
    for (index, lemma) in lemmas.iter().enumerate() {
        let name =
            if index + 1 == lemmas.len() { "goal".into() } else { citation(completion, Cited::Lemma(index)) };
        let [left, right] = lemma.sides().map(|side| printer.show(side));
        let _ = write!(text, "{}{name}: {left} = {right}\n    {left}", if index == 0 { "" } else { "\n\n" });
        let terms: Vec<String> = lemma.steps.iter().map(|(_, term)| printer.show(term)).collect();
        let width = terms.iter().map(|term| term.chars().count()).max().unwrap_or(0).min(WIDEST);
        for (term, (cited, _)) in terms.iter().zip(&lemma.steps) {
            let _ = write!(text, "\n  = {term:width$}   by {}", citation(completion, *cited));
        }
    }
    text
}
