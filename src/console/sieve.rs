//! From the words after `pairs` to the critical pairs that they ask for.

use crate::analysis::kernel::Layer;
use crate::analysis::pairs::{Pair, Resolution};
use crate::debug::{Refusal, Snapshot, Target};
use crate::report::debugger::refusal;
use crate::syntax::Parsed;
use crate::theory::StatementId;

/// The default one lets all pairs through.
#[derive(Clone, Debug, Default)]
pub struct Sieve {
    pub words: String,
    pub layer: Option<Layer>,
    verdicts: Vec<Resolution>,
    /// For each operator, label or module that was named, its statements.
    targets: Vec<Vec<StatementId>>,
}

impl Sieve {
    /// Each word is a verdict, a module, a label, an operator, `rules`, `equations` or `all`.
    pub fn read(snapshot: &Snapshot, words: &str) -> Parsed<Self> {
        let theory = &snapshot.module.as_ref().ok_or_else(|| refusal(&Refusal::NoModule))?.theory;
        let (mut sieve, mut kept) = (Self::default(), Vec::new());
        for word in words.split_whitespace().filter(|word| *word != "all") {
            let is_module = snapshot.spec.names.modules.iter().any(|name| name == word);
            match (word, Resolution::ALL.into_iter().find(|it| it.name() == word), &snapshot.spec.spec) {
                ("rules", ..) => sieve.layer = Some(Layer::Rules),
                ("equations", ..) => sieve.layer = Some(Layer::Equations),
                (_, Some(verdict), _) => sieve.verdicts.push(verdict),
                (_, _, Some(spec)) if is_module => sieve
                    .targets
                    .push(Target::within(theory, &spec.module(Some(word))?.theory.span).statements),
                _ => sieve.targets.push(Target::find(theory, word).map_err(|why| refusal(&why))?.statements),
            }
            kept.extend((!["rules", "equations"].contains(&word)).then_some(word));
        }
        Ok(Self { words: kept.join(" "), ..sieve })
    }

    pub fn passes(&self, pair: &Pair) -> bool {
        (self.verdicts.is_empty() || self.verdicts.contains(&pair.verdict))
            && self.targets.iter().all(|target| pair.rules.iter().any(|id| target.contains(id)))
    }
}
