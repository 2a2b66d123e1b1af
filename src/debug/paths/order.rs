//! The textbook orders of reduction.

use crate::debug::history::Halt;
use crate::debug::why::Examiner;
use crate::term::Term;
use crate::theory::{Choice, Exhausted};

const MOST_CHOICES: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    pub outermost: bool,
    /// Every such redex in one round, and not only the leftmost.
    pub parallel: bool,
}

impl Order {
    pub const NAMES: [(&str, Self); 6] = [
        ("innermost", Self { outermost: false, parallel: false }),
        ("outermost", Self { outermost: true, parallel: false }),
        ("leftmost-innermost", Self { outermost: false, parallel: false }),
        ("leftmost-outermost", Self { outermost: true, parallel: false }),
        ("parallel-innermost", Self { outermost: false, parallel: true }),
        ("parallel-outermost", Self { outermost: true, parallel: true }),
    ];

    /// The first choice at each position that it takes, from the left.
    fn select(self, mut choices: Vec<Choice>) -> Vec<Choice> {
        choices.sort_by(|a, b| a.position.cmp(&b.position));
        choices.dedup_by(|a, b| a.position == b.position);
        // In this order, what lies below a position comes right after it.
        let mut selected: Vec<Choice> = Vec::new();
        for choice in choices {
            match selected.last_mut().filter(|last| choice.position.0.starts_with(&last.position.0)) {
                Some(above) if !self.outermost => *above = choice,
                Some(_) => {}
                None => selected.push(choice),
            }
        }
        selected.truncate(if self.parallel { usize::MAX } else { 1 });
        selected
    }

    /// The steps of so many rounds, or of fewer if the term then has no redex.
    pub(super) fn follow(
        self,
        examiner: &mut Examiner,
        start: &Term,
        by_rules: bool,
        rounds: u64,
    ) -> Halt<Vec<Choice>> {
        let mut steps: Vec<Choice> = Vec::new();
        let mut list = |steps: &[Choice]| {
            let listed =
                examiner.choices(steps.last().map_or(start, |step| &step.to), by_rules, MOST_CHOICES)?;
            // An order can be told only among all redexes.
            if listed.found.len() >= MOST_CHOICES { Err(Exhausted::Steps) } else { Ok(listed.found) }
        };
        for _ in 0..rounds {
            let mut wanted = self.select(list(&steps)?).into_iter();
            let Some(first) = wanted.next() else { break };
            steps.push(first);
            for choice in wanted {
                // Axioms may have moved a redex since the round began.
                let same = list(&steps)?
                    .into_iter()
                    .filter(|it| (it.statement, &it.redex) == (choice.statement, &choice.redex));
                steps.extend(same.min_by_key(|it| it.position != choice.position));
            }
        }
        Ok(steps)
    }
}
