//! The meta level on plain terms: the modules that a run has built, and what each function asks of them.

mod narrowing;
mod request;
mod sorts;
mod symbolic;
mod text;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

pub use request::Places;

use super::Engine;
use super::api::Routine;
use crate::term::{Meta, OpId, Term};
use crate::theory::meta::{IllFormed, Maker, Object, Quoting, Reflection, Unquoted, Vocabulary};
use crate::theory::{Budget, Exhausted, Goal, Theory};

/// How many built modules are kept, and how many compiled goals of each.
const MOST_MODULES: usize = 64;
const MOST_GOALS: usize = 512;

/// What all the machines of a theory that imports the meta level share. Nothing that a run shows depends on what is kept here.
pub struct Tower {
    pub words: Vocabulary,
    pub is_whole: bool,
    /// Whether the user's statements leave the constructors of the meta level alone, so that results need no reduction.
    pub is_plain: bool,
    reflection: Arc<dyn Reflection>,
    /// The latest first.
    built: Mutex<Vec<Built>>,
    /// For each function that has solutions, its result where there is none.
    failures: FxHashMap<OpId, OpId>,
}

type Built = (Term, Unquoted<Arc<Level>>);

/// The module of a descent function.
pub struct Level {
    pub object: Object,
    engine: OnceLock<Engine>,
    goals: Mutex<FxHashMap<(Meta, Vec<Term>), Routine>>,
    series: Mutex<Vec<symbolic::Known>>,
}

/// Why a call has no value.
pub enum Unanswered {
    IllFormed(IllFormed),
    Limit(Exhausted),
}

pub type Answer<T = Term> = Result<T, Unanswered>;

impl From<IllFormed> for Unanswered {
    fn from(fault: IllFormed) -> Self {
        Self::IllFormed(fault)
    }
}

impl From<Exhausted> for Unanswered {
    fn from(limit: Exhausted) -> Self {
        Self::Limit(limit)
    }
}

/// What a descent function runs.
#[derive(Clone)]
pub struct Descent {
    pub theory: Arc<Theory>,
    pub goal: Goal,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One call of a function that takes a module.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub tower: &'a Tower,
    pub level: &'a Level,
    pub op: OpId,
    pub meta: Meta,
    /// Those after the module.
    pub args: &'a [Term],
}

impl Level {
    pub fn engine(&self) -> &Engine {
        self.engine.get_or_init(|| Engine::new(Arc::clone(&self.object.theory)))
    }

    /// The code of a goal. Goals of one `shape` differ only in what their machines are given.
    pub(super) fn routine(&self, shape: (Meta, Vec<Term>), goal: &Goal) -> Routine {
        let mut goals = lock(&self.goals);
        if goals.len() >= MOST_GOALS {
            goals.clear();
        }
        goals.entry(shape).or_insert_with(|| self.engine().routine(goal, false)).clone()
    }
}

impl Tower {
    /// `acts` tells whether the user's statements act on the terms of an operator.
    pub fn of(theory: &Theory, acts: impl Fn(OpId) -> bool) -> Option<Self> {
        let reflection = theory.reflection.clone()?;
        let words = Vocabulary::new(&theory.signature);
        let is_plain = !words.ops().any(acts);
        let failure = |op: OpId| {
            let meta = theory.signature.meta(op).filter(|it| it.has_solutions())?;
            Some((
                op,
                words.outcome(
                    op,
                    if matches!(meta, Meta::Match | Meta::MatchAnywhere) { "noMatch" } else { "failure" },
                )?,
            ))
        };
        let failures = theory.signature.ops().filter_map(|(op, _)| failure(op)).collect();
        Some(Self {
            failures,
            is_whole: words.is_whole(),
            is_plain,
            words,
            reflection,
            built: Mutex::default(),
        })
    }

    pub fn failure(&self, op: OpId) -> Option<OpId> {
        self.failures.get(&op).copied()
    }

    pub fn level(&self, module: &Term) -> Unquoted<Arc<Level>> {
        let mut built = lock(&self.built);
        let known = built.iter().position(|it| it.0 == *module).map(|index| built.remove(index).1);
        let level = known.unwrap_or_else(|| {
            let object = Arc::clone(&self.reflection).down_module(&self.words, module)?;
            let (engine, goals, series) = Default::default();
            Ok(Arc::new(Level { object, engine, goals, series }))
        });
        built.insert(0, (module.clone(), level.clone()));
        built.truncate(MOST_MODULES);
        level
    }

    /// The value of a function that takes no module, other than `upTerm` and `downTerm`.
    pub fn plain_answer(&self, meta: Meta, args: &[Term]) -> Answer {
        let words = &self.words;
        Ok(match (meta, args) {
            (Meta::UpModule, [name, flat]) => self.reflection.up_module(words, name, self.truth(flat)?)?,
            (Meta::UpView, [name]) => self.reflection.up_view(words, name)?,
            _ => text::lexical(words, meta, &args[0])?,
        })
    }

    fn truth(&self, term: &Term) -> Unquoted<bool> {
        let is = |value: &bool| self.words.signature.truth(*value).as_ref() == Some(term);
        [true, false].into_iter().find(is).ok_or_else(|| self.words.unexpected(term, "`true` or `false`"))
    }

    /// Whether the signature has all that a function needs.
    pub fn offers(&self, meta: Meta) -> bool {
        self.is_whole || matches!(meta, Meta::Name | Meta::Type | Meta::Tokenize | Meta::PrintTokens)
    }

    /// What a call runs, if it is one of a function that descends.
    pub fn descent(&self, call: &Term) -> Option<Unquoted<Descent>> {
        let (op, (module, args)) = call.op().zip(call.args().split_first())?;
        let meta = self.words.signature.meta(op).filter(|it| it.descends() && self.offers(*it))?;
        Some(self.level(module).and_then(|level| {
            let goal = Call { tower: self, level: &level, op, meta, args }.goal()?;
            Ok(Descent { theory: Arc::clone(&level.object.theory), goal })
        }))
    }

    /// Why a call with its arguments in normal form has no value.
    pub fn fault(&self, call: &Term, budget: &Budget) -> Option<IllFormed> {
        let op = call.op()?;
        let meta = self.words.signature.meta(op).filter(|it| self.offers(*it))?;
        let answer = match call.args().split_first().filter(|_| meta.takes_module()) {
            None if matches!(meta, Meta::UpTerm | Meta::DownTerm) => return None,
            None => self.plain_answer(meta, call.args()),
            Some((module, args)) => {
                let level = match self.level(module) {
                    Ok(level) => level,
                    Err(fault) => return Some(fault),
                };
                let call = Call { tower: self, level: &level, op, meta, args };
                if Places::of(meta).is_some() {
                    return call.goal().err();
                }
                call.answer(budget)
            }
        };
        if let Err(Unanswered::IllFormed(fault)) = answer { Some(fault) } else { None }
    }
}

impl fmt::Debug for Tower {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Tower")
    }
}

impl<'a> Call<'a> {
    pub fn quoting(self) -> Quoting<'a> {
        Quoting { words: &self.tower.words, object: &self.level.object.theory.signature }
    }

    fn pair(self, term: &Term) -> Term {
        self.tower.words.make(Maker::Pair, [self.quoting().up(term), self.quoting().up_sort(term.sort())])
    }

    fn truth(self, value: bool) -> Answer {
        Ok(self
            .tower
            .words
            .signature
            .truth(value)
            .ok_or(Exhausted::Declined("the meta level needs truth values"))?)
    }

    /// The value of a function that runs no machine.
    pub fn answer(self, budget: &Budget) -> Answer {
        use Meta::*;
        match self.meta {
            Smt => Err(Exhausted::Declined("SMT solving is not supported").into()),
            Narrow => {
                Err(Exhausted::Declined("`metaNarrow` is not supported; `metaNarrowingSearch` is").into())
            }
            Parse | Print | ParseStrategy | PrintStrategy => self.text(),
            Unify | DisjointUnify | Variant | IrredundantVariant | VariantUnify | VariantDisjointUnify
            | VariantMatch | NarrowingApply | NarrowingSearch | NarrowingPath => self.numbered(budget),
            _ => self.on_sorts(),
        }
    }
}
