//! The commands of the completion view, carried out in the background, one after the other.

use crate::analysis::completion::{FactId, Problem, Refusal, Stepper, Stride};
use crate::analysis::critical_pairs;
use crate::analysis::kernel::Layer;
use crate::console::OrderFlags;
use crate::syntax::{Diagnostic, Parsed};
use crate::theory::{Budget, Theory};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Start {
        ordered: bool,
        ordering: OrderFlags,
    },
    Go(Stride),
    Undo(u64),
    /// Without a fact it is about the selected one.
    Orient {
        fact: Option<FactId>,
        backward: bool,
    },
    FindOrder,
    /// By its number in the pairs view.
    AddPair(usize),
}

impl Request {
    /// The error is in words for the user.
    pub fn parse(name: &str, argument: &str) -> Parsed<Self> {
        let words: Vec<&str> = argument.split_whitespace().collect();
        let number = |word: &str| word.parse::<usize>().ok().filter(|&number| number > 0);
        let (request, usage) = match name {
            "complete" => {
                let flags = argument.strip_prefix("ordered").or(argument.strip_prefix("--ordered"));
                return Ok(Self::Start {
                    ordered: flags.is_some(),
                    ordering: OrderFlags::read(flags.unwrap_or(argument))?,
                });
            }
            "orient" => {
                let rest = words.strip_suffix(&["back"]);
                let fact = match rest.unwrap_or(&words) {
                    [] => Some(None),
                    [word] => number(word).map(|number| Some(FactId(number - 1))),
                    _ => None,
                };
                (fact.map(|fact| Self::Orient { fact, backward: rest.is_some() }), " [N] [back]")
            }
            "add-pair" => (number(argument).map(Self::AddPair), " N"),
            _ => (words.is_empty().then_some(Self::FindOrder), ""),
        };
        request.ok_or_else(|| format!("usage: {name}{usage}").into())
    }
}

/// What has become of a request.
pub struct Done {
    pub request: Request,
    /// The diagnostic says why the module cannot be completed.
    pub stepper: Result<Stepper, Diagnostic>,
    pub refusal: Option<Refusal>,
}

pub fn perform(request: Request, stepper: Option<Stepper>, theory: &Theory, budget: &Budget) -> Done {
    let start = |ordered, ordering: OrderFlags| {
        let problem = Problem::new(theory, &[], ordered)?;
        let choice = ordering.parameters().choice(&problem)?;
        Ok(Stepper::new(problem, &choice, budget))
    };
    let stepper = match &request {
        Request::Start { ordered, ordering } => start(*ordered, ordering.clone()),
        _ => stepper.map_or_else(|| start(false, OrderFlags::default()), Ok),
    };
    let Ok(mut stepper) = stepper else { return Done { request, stepper, refusal: None } };
    let result = match request {
        Request::Start { .. } => Ok(()),
        Request::Go(stride) => stepper.go(stride, budget),
        Request::Undo(count) => match (0..count).take_while(|_| stepper.undo()).count() {
            0 => Err(Refusal::Because("there is nothing to undo".into())),
            _ => Ok(()),
        },
        Request::Orient { fact: None, .. } => {
            Err(Refusal::Because("select an equation or a rule first".into()))
        }
        Request::Orient { fact: Some(fact), backward } => stepper.orient(fact, backward, budget),
        Request::FindOrder => stepper.search(budget),
        Request::AddPair(number) => {
            match critical_pairs(theory, Layer::Equations, budget.clone()).nth(number - 1) {
                Some(pair) => stepper.add_pair(
                    pair.rules.map(|id| theory.statement(id)),
                    &pair.peak,
                    &[pair.left, pair.right],
                    budget,
                ),
                None => Err(budget.check().map_or_else(Refusal::Limit, |()| {
                    Refusal::Because(format!("there is no pair {number}"))
                })),
            }
        }
    };
    Done { request, stepper: Ok(stepper), refusal: result.err() }
}
