//! Explaining stuck terms, and checking a module.

use super::{Error, ErrorKind, Module};
use crate::analysis::kernel::Layer;
use crate::analysis::pairs::Resolution;
use crate::analysis::{self, check, critical_pairs};
use crate::debug::why::{Examiner, Finding};
use crate::report;
use crate::report::Pen;
use crate::theory::{Exhausted, Goal};

/// The columns that an explanation may take.
const WIDTH: usize = 100;

/// A call in a normal form to which no equation applies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stuck {
    /// The call.
    pub subterm: String,
    /// The innermost stuck call behind it, else itself.
    pub cause: String,
    /// The statements for its operator.
    pub attempts: Vec<Attempt>,
}

/// Why one statement does not apply.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attempt {
    /// Its label, else `file:line`.
    pub rule: String,
    /// For people: the wording may change.
    pub message: String,
}

/// A term that two statements rewrite in two ways.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CriticalPair {
    /// The names of the outer statement and of the inner one.
    pub rules: [String; 2],
    /// The term where they overlap.
    pub peak: String,
    /// One reduct.
    pub left: String,
    /// The other.
    pub right: String,
    /// The fragments under which both apply.
    pub condition: Vec<String>,
    /// [`Answer::Yes`] if it is trivial, joinable or infeasible, and [`Answer::No`] if it is not joinable.
    pub harmless: Answer,
    /// For one that is not joinable, a term with two normal forms.
    pub witness: Option<String>,
}

/// What [`Module::check`] can decide about the equations and memberships.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// No term has two results.
    Confluence,
    /// Every reduction ends, with the conditions that it tests.
    Termination,
    /// Every variable is bound before it is used.
    Determinism,
    /// No equation raises a sort.
    SortDecreasing,
    /// The statements agree with the axioms.
    Coherence,
    /// Every defined operator has an equation for all arguments.
    Coverage,
}

/// `Yes` and `No` are proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Answer {
    /// It holds.
    Yes,
    /// It does not.
    No,
    /// Neither was shown.
    Maybe,
}

/// An answer with its reasons.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the property holds.
    pub answer: Answer,
    /// For people: the proof, the counterexample, or what is left open.
    pub explanation: String,
    /// For [`Answer::No`], a term that shows the fault.
    pub witness: Option<String>,
}

fn limit(limit: Exhausted) -> Error {
    Error::new(ErrorKind::Limit, limit.to_string())
}

impl Module {
    /// Reduces a term, and explains each call that is stuck in the result.
    ///
    /// ```
    /// let text = "(VAR x) (RULES even(0) -> true  even(s(s(x))) -> even(x)  half(x) -> x | even(x) == true)";
    /// let stuck = reduct::Spec::parse("half.trs", text)?.last_module()?.why("half(s(s(s(0))))")?;
    /// assert_eq!(stuck[0].cause, "even(s(0))");
    /// # Ok::<(), reduct::Error>(())
    /// ```
    ///
    /// # Errors
    /// A term that cannot be read, a loop or a limit.
    pub fn why(&mut self, term: &str) -> Result<Vec<Stuck>, Error> {
        let budget = self.budget();
        let (result, _) = self.evaluate(&Goal::Reduce(self.term(term)?), &budget)?;
        let theory = &self.inner.theory;
        let (pen, signature) = (Pen::new(theory, WIDTH), &theory.signature);
        let stuck = |finding: &Finding| {
            let explanation = &finding.explanation;
            let tried = explanation.attempts.iter().map(|attempt| Attempt {
                rule: theory.statement(attempt.statement).name(),
                message: pen.summary(attempt).to_string(),
            });
            let (subterm, cause) = (signature.show(&explanation.subject), signature.show(finding.cause()));
            Stuck { subterm, cause, attempts: tried.collect() }
        };
        Ok(Examiner::new(theory, budget)
            .diagnose(&result, usize::MAX)
            .map_err(limit)?
            .stuck
            .iter()
            .map(stuck)
            .collect())
    }

    /// The conditional critical pairs of the equations. Under an operator that is associative and not commutative
    /// there may be more than are listed, so [`check`](Self::check) is the way to decide confluence.
    ///
    /// ```
    /// let module = reduct::Spec::parse("a.trs", "(VAR x) (RULES f(x) -> a  f(b) -> c)")?.last_module()?;
    /// let pairs = module.pairs()?;
    /// assert_eq!((pairs[0].peak.as_str(), pairs[0].harmless), ("f(b)", reduct::Answer::No));
    /// # Ok::<(), reduct::Error>(())
    /// ```
    ///
    /// # Errors
    /// A limit.
    pub fn pairs(&self) -> Result<Vec<CriticalPair>, Error> {
        let (theory, printer) = (&self.inner.theory, self.inner.theory.signature.printer());
        let mut pairs = critical_pairs(theory, Layer::Equations, self.budget());
        let found = pairs.by_ref().map(|pair| CriticalPair {
            rules: pair.rules.map(|id| theory.statement(id).name()),
            peak: printer.show(&pair.peak),
            left: printer.show(&pair.left),
            right: printer.show(&pair.right),
            condition: pair.condition.iter().map(|fragment| fragment.show(printer)).collect(),
            harmless: match pair.verdict {
                Resolution::NotJoinable => Answer::No,
                verdict if verdict.is_harmless() => Answer::Yes,
                _ => Answer::Maybe,
            },
            witness: pair.witness().map(|term| printer.show(term)),
        });
        let found = found.collect();
        pairs.exhausted().map_or(Ok(found), |exhausted| Err(limit(exhausted)))
    }

    /// Decides a property if it can. A limit gives [`Answer::Maybe`].
    ///
    /// ```
    /// use reduct::{Answer, Property};
    ///
    /// let module = reduct::Spec::parse("a.trs", "(VAR x) (RULES f(f(x)) -> f(x))")?.last_module()?;
    /// assert_eq!(module.check(Property::Termination).answer, Answer::Yes);
    /// # Ok::<(), reduct::Error>(())
    /// ```
    pub fn check(&self, property: Property) -> Verdict {
        let property = match property {
            Property::Confluence => analysis::Property::Confluence,
            Property::Termination => analysis::Property::Termination,
            Property::Determinism => analysis::Property::Determinism,
            Property::SortDecreasing => analysis::Property::SortDecreasing,
            Property::Coherence => analysis::Property::Coherence,
            Property::Coverage => analysis::Property::Coverage,
        };
        let theory = &self.inner.theory;
        let verdict = check(theory, property, Layer::Equations, &self.budget());
        Verdict {
            answer: match verdict.answer {
                analysis::Answer::Yes => Answer::Yes,
                analysis::Answer::No => Answer::No,
                analysis::Answer::Maybe => Answer::Maybe,
            },
            explanation: report::check::text(theory, &verdict, 0),
            witness: verdict.witness.as_ref().map(|term| theory.signature.show(term)),
        }
    }
}
