//! The engine looks for a counterexample to each YES on random modules, and each witness of a NO is replayed.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::{Property, check};
use crate::analysis::Answer;
use crate::analysis::kernel::{Layer, Reach, Rewriter, System, VariableMode};
use crate::analysis::testing::random::theories;
use crate::analysis::testing::{library, text};
use crate::engine::Engine;
use crate::syntax::{Module, load_text};
use crate::term::Term;
use crate::theory::{Budget, Theory};

const VALUES: [&str; 8] = ["0", "1", "2", "3", "5", "-1", "1/2", "inf"];

/// The module's engine, and one that tries its equations in the opposite order.
fn engines(theory: &Arc<Theory>) -> [Engine; 2] {
    let mut reversed = Theory::clone(theory);
    let own = reversed.statements.iter().take_while(|it| !it.library).count();
    reversed.statements[..own].reverse();
    [Arc::clone(theory), Arc::new(reversed)].map(Engine::new)
}

fn normal_form(engine: &mut Engine, term: &Term) -> Option<Term> {
    engine.reduce(term, &Budget { max_steps: Some(50_000), ..Budget::default() }).ok()
}

fn terms(module: &Module, forms: &[&str]) -> Vec<Term> {
    let texts = forms.iter().flat_map(|form| VALUES.map(|value| form.replace('_', value)));
    let sorts = &module.theory.signature.sorts;
    texts.filter_map(|text| module.term(&text).ok()).filter(|term| !sorts.is_kind(term.sort())).collect()
}

/// A ground term on which the engine contradicts `property`.
fn counterexample(module: &Module, property: Property) -> Option<Term> {
    const CALLS: [&str; 4] = ["f(_)", "g(_)", "h(_)", "p(_)"];
    const NESTED: [&str; 6] = ["f(g(_))", "f(h(_))", "h(g(_))", "f(_ * 3)", "_ * 3", "p(_) or false"];
    let [mut first, mut second] = engines(&module.theory);
    let forms = if property == Property::Coverage { CALLS.to_vec() } else { [&CALLS[..], &NESTED].concat() };
    terms(module, &forms).into_iter().find(|term| {
        let results = [&mut first, &mut second].map(|engine| normal_form(engine, term));
        match (property, results) {
            (Property::Termination, results) => results.contains(&None),
            (Property::Coverage, [result, _]) => result.as_ref() == Some(term),
            (Property::Confluence, [Some(a), Some(b)]) => a != b,
            (Property::SortDecreasing, [Some(result), _]) => {
                !module.theory.signature.sorts.leq(result.sort(), term.sort())
            }
            _ => false,
        }
    })
}

fn shows_fault(theory: &Arc<Theory>, property: Property, witness: &Term) -> bool {
    let (system, budget) = (System::new(theory, Layer::Equations), Budget::default());
    let mut rewriter = Rewriter::new(&system, VariableMode::Concrete, 500_000, &budget);
    let mut reach = Reach::new(witness.clone());
    reach.grow(&mut rewriter, 200);
    match property {
        Property::Coverage => normal_form(&mut engines(theory)[0], witness).as_ref() == Some(witness),
        Property::SortDecreasing => {
            reach.terms().any(|it| !theory.signature.sorts.leq(it.sort(), witness.sort()))
        }
        Property::Confluence => reach.normal_forms().count() > 1 || !reach.is_closed(),
        _ => {
            let comes_back = |term: &Term| {
                let mut later = rewriter.reducts(term).steps.into_iter().map(|step| Reach::new(step.term));
                later.any(|mut later| {
                    later.grow(&mut rewriter, 200);
                    later.contains(term)
                })
            };
            !reach.is_closed() || reach.terms().any(comes_back)
        }
    }
}

#[test]
fn the_engine_agrees_with_each_answer_on_modules_that_use_the_library() {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for (source, theory) in theories(library::module, 24) {
        let run = load_text("test.maude", source.split_once('\n').unwrap().1).module(Some("RUN")).unwrap();
        for property in
            [Property::SortDecreasing, Property::Coverage, Property::Termination, Property::Confluence]
        {
            let verdict =
                check(&theory, property, Layer::Equations, &Budget::default().within(Duration::from_secs(1)));
            let about = || format!("{property} {}\n{source}\n{}", verdict.answer, text(&verdict));
            match (verdict.answer, &verdict.witness) {
                (Answer::Yes, _) => {
                    let found = counterexample(&run, property).map(|term| run.theory.signature.show(&term));
                    assert_eq!(found, None, "{}", about());
                }
                (Answer::No, witness) => {
                    assert!(shows_fault(&theory, property, witness.as_ref().unwrap()), "{}", about())
                }
                (Answer::Maybe, _) => {}
            }
            *counts.entry(format!("{property} {}", verdict.answer)).or_default() += 1;
        }
    }
    println!("{counts:#?}");
    assert!(["coverage YES", "coverage NO", "sort-decreasing YES"].iter().all(|it| counts.contains_key(*it)));
}
