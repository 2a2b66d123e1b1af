//! Evaluating terms in a module, and proving the results.

use std::sync::Arc;
use std::time::Duration;

use super::{Error, ErrorKind};
use crate::analysis::Evaluator;
use crate::debug::Ending;
use crate::engine::{Engine, Machine, Stop, Unobserved};
use crate::proof::stored::Document;
use crate::proof::{self, Failure, Fault, Recording};
use crate::report::proof::{Format, WIDTH, render};
use crate::report::run::Summary;
use crate::term::Term;
use crate::theory::{Budget, Exhausted, Goal, Source, Theory};
use crate::{report, syntax};

/// When one call gives up. By default only memory is limited, to 2 GiB.
///
/// ```
/// let mut module = reduct::Spec::parse("grow.trs", "(VAR x) (RULES f(x) -> f(s(x)))")?.last_module()?;
/// module.limits.max_steps = Some(1000);
/// assert_eq!(module.reduce("f(x)").unwrap_err().kind(), reduct::ErrorKind::Limit);
/// # Ok::<(), reduct::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The longest time.
    pub timeout: Option<Duration>,
    /// The most rewrites.
    pub max_steps: Option<u64>,
    /// The most memory, in bytes.
    pub max_memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { timeout: None, max_steps: None, max_memory: Budget::default().max_memory }
    }
}

/// The end of a reduction or a rewrite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reduction {
    /// In the syntax of the spec.
    pub term: String,
    /// Its least sort.
    pub sort: String,
    /// How many statements and built-in operators were applied.
    pub rewrites: u64,
}

/// A module with all its imports. Terms are written in the syntax of its file.
pub struct Module {
    /// They hold for each call by itself.
    pub limits: Limits,
    pub(super) inner: syntax::Module,
    /// Compiled on first use.
    engine: Option<Engine>,
}

impl Module {
    pub(super) fn new(inner: syntax::Module) -> Self {
        Self { limits: Limits::default(), inner, engine: None }
    }

    pub(super) fn budget(&self) -> Budget {
        let budget = Budget {
            max_steps: self.limits.max_steps,
            max_memory: self.limits.max_memory,
            ..Budget::default()
        };
        self.limits.timeout.map_or_else(|| budget.clone(), |time| budget.within(time))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.inner.theory.name
    }

    /// The normal form of a term by the equations.
    ///
    /// ```
    /// let mut numbers = reduct::Spec::parse("empty.maude", "")?.module("NAT")?;
    /// assert_eq!(numbers.reduce("2 ^ 64")?.term, "18446744073709551616");
    /// # Ok::<(), reduct::Error>(())
    /// ```
    ///
    /// # Errors
    /// A term that cannot be read, a loop or a limit.
    pub fn reduce(&mut self, term: &str) -> Result<Reduction, Error> {
        self.run(&Goal::Reduce(self.term(term)?))
    }

    /// Applies rules too: at most `bound` of them, or until none applies.
    ///
    /// ```
    /// let text = "mod TICK is pr NAT . op t : Nat -> Nat . rl t(N:Nat) => t(N:Nat + 1) . endm";
    /// let mut clock = reduct::Spec::parse("tick.maude", text)?.last_module()?;
    /// assert_eq!(clock.rewrite("t(0)", Some(5))?.term, "t(5)");
    /// # Ok::<(), reduct::Error>(())
    /// ```
    ///
    /// # Errors
    /// A term that cannot be read, a loop or a limit.
    pub fn rewrite(&mut self, term: &str, bound: Option<u64>) -> Result<Reduction, Error> {
        self.run(&Goal::Rewrite { term: self.term(term)?, bound })
    }

    fn run(&mut self, goal: &Goal) -> Result<Reduction, Error> {
        let (term, rewrites) = self.evaluate(goal, &self.budget())?;
        let signature = &self.inner.theory.signature;
        Ok(Reduction {
            term: signature.show(&term),
            sort: signature.sorts.name(term.sort()).to_owned(),
            rewrites,
        })
    }

    /// The result, and the number of rewrites.
    pub(super) fn evaluate(&mut self, goal: &Goal, budget: &Budget) -> Result<(Term, u64), Error> {
        let theory = &self.inner.theory;
        let mut machine = self.engine.get_or_insert_with(|| Engine::new(Arc::clone(theory))).start(goal);
        let stop = machine.run(&mut Unobserved, budget);
        finished(theory, goal, &mut machine, stop)?;
        let result = machine.result().filter(|term| report::run::fits(term, budget));
        let too_large = || Error::new(ErrorKind::Limit, Exhausted::Memory.to_string());
        Ok((result.ok_or_else(too_large)?, machine.rewrites()))
    }

    pub(super) fn term(&self, text: &str) -> Result<Term, Error> {
        self.inner.term(text).map_err(Error::of)
    }

    /// The proof tree of [`reduce`](Self::reduce), with the failed attempts beside it.
    ///
    /// ```
    /// let module = reduct::Spec::parse("a.trs", "(RULES f(a) -> b)")?.last_module()?;
    /// let proof = module.trace("f(a)")?;
    /// assert_eq!(proof.to_text()?, "f(a) → b  [a.trs:1]\n");
    /// module.verify(&proof.to_json()?)?;
    /// # Ok::<(), reduct::Error>(())
    /// ```
    ///
    /// # Errors
    /// A term that cannot be read, a loop or a limit.
    pub fn trace(&self, term: &str) -> Result<Proof, Error> {
        self.record(&Goal::Reduce(self.term(term)?))
    }

    /// The proof tree of [`rewrite`](Self::rewrite), with the failed attempts beside it.
    ///
    /// ```
    /// let text = "mod DOOR is sort S . ops shut open : -> S . rl [push] : shut => open . endm";
    /// let door = reduct::Spec::parse("door.maude", text)?.last_module()?;
    /// assert_eq!(door.trace_rewrite("shut", None)?.to_text()?, "shut ⇒ open  [push]\n");
    /// # Ok::<(), reduct::Error>(())
    /// ```
    ///
    /// # Errors
    /// A term that cannot be read, a loop or a limit.
    pub fn trace_rewrite(&self, term: &str, bound: Option<u64>) -> Result<Proof, Error> {
        self.record(&Goal::Rewrite { term: self.term(term)?, bound })
    }

    fn record(&self, goal: &Goal) -> Result<Proof, Error> {
        let theory = Arc::clone(&self.inner.theory);
        let mut engine = Engine::traced(Arc::clone(&theory));
        let (mut machine, recording) =
            (engine.start(goal), Recording { failed: true, ..Recording::default() });
        let (tree, stop) = proof::record(&mut engine, &mut machine, goal, recording, &self.budget());
        finished(&theory, goal, &mut machine, stop)?;
        Ok(Proof { theory, tree })
    }

    /// Checks a proof in JSON against this module, without the engine.
    ///
    /// ```
    /// let module = reduct::Spec::parse("a.trs", "(RULES f(a) -> b)")?.last_module()?;
    /// let forged = module.trace("f(a)")?.to_json()?.replace(r#""to":"b""#, r#""to":"a""#);
    /// assert_eq!(module.verify(&forged).unwrap_err().kind(), reduct::ErrorKind::Rejected);
    /// # Ok::<(), reduct::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`ErrorKind::Rejected`] with the first fault, [`ErrorKind::Limit`], or [`ErrorKind::Input`] if the text is no proof at all.
    pub fn verify(&self, json: &str) -> Result<(), Error> {
        let document = Document::parse(&Source::new("<proof>", None, json.to_owned())).map_err(Error::of)?;
        let budget = self.budget();
        match document.verify(&self.inner, &mut Evaluator::new(&self.inner.theory, &budget), &budget) {
            Ok(_) => Ok(()),
            Err(Failure::Fault(Fault { node, reason })) => {
                Err(Error::new(ErrorKind::Rejected, format!("node {node}: {reason}")))
            }
            Err(Failure::Limit(limit)) => Err(Error::new(ErrorKind::Limit, limit.to_string())),
        }
    }
}

fn finished(theory: &Arc<Theory>, goal: &Goal, machine: &mut Machine, stop: Stop) -> Result<(), Error> {
    let kind = match stop {
        Stop::Loop(_) => ErrorKind::Loop,
        Stop::Limit(_) => ErrorKind::Limit,
        Stop::Done | Stop::Bounded | Stop::Paused => return Ok(()),
    };
    let diagnostic = Summary::without_result(Ending::of(theory, goal, machine, stop)).diagnostic();
    Err(Error::new(kind, diagnostic.map(|it| report::diagnostic::render(&it, false)).unwrap_or_default()))
}

/// A proof tree. Each way to write it fails with [`ErrorKind::Limit`] if the text would be far too long.
pub struct Proof {
    theory: Arc<Theory>,
    tree: proof::Proof,
}

impl Proof {
    /// An indented outline.
    pub fn to_text(&self) -> Result<String, Error> {
        self.render(Format::Text)
    }

    /// The form that [`Module::verify`] and the debugger read.
    pub fn to_json(&self) -> Result<String, Error> {
        self.render(Format::Json)
    }

    /// A graph for Graphviz.
    pub fn to_dot(&self) -> Result<String, Error> {
        self.render(Format::Dot)
    }

    /// A LaTeX document that uses bussproofs.
    pub fn to_latex(&self) -> Result<String, Error> {
        self.render(Format::Latex)
    }

    fn render(&self, format: Format) -> Result<String, Error> {
        let text = render(&self.theory, &self.tree, format, WIDTH, &Budget::default());
        text.map_err(|limit| {
            Error::new(ErrorKind::Limit, format!("the proof is too large to write: {limit}"))
        })
    }
}
