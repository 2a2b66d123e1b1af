//! What a check answers, with its proof or its witness.

use std::collections::BTreeSet;
use std::fmt;

use super::premises::Assumption;
use crate::term::Term;
use crate::theory::{StatementId, Theory};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Yes,
    No,
    Maybe,
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Yes => "YES",
            Self::No => "NO",
            Self::Maybe => "MAYBE",
        })
    }
}

/// One line of a proof in words for the user, with the lines that support it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Claim {
    /// Terms in it are already printed. Control characters are escaped by whoever shows it.
    pub text: String,
    /// The statement that the line is about, so that a view can open its source.
    pub statement: Option<StatementId>,
    /// Shown below the line, indented.
    pub support: Vec<Claim>,
    /// What the line asks the reader to take on trust.
    pub assumption: Option<Assumption>,
}

impl Claim {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn assuming(assumption: Assumption) -> Self {
        Self { assumption: Some(assumption), ..Self::new(format!("Assumed: {assumption}.")) }
    }

    pub fn about(self, statement: StatementId) -> Self {
        Self { statement: Some(statement), ..self }
    }

    pub fn because(mut self, support: impl IntoIterator<Item = Claim>) -> Self {
        self.support.extend(support);
        self
    }

    /// Points the claims about a derived theory at the statements that it was made from.
    pub(super) fn relink(claims: &mut [Claim], origin: impl Fn(StatementId) -> Option<StatementId>) {
        let mut pending: Vec<&mut Claim> = claims.iter_mut().collect();
        while let Some(claim) = pending.pop() {
            claim.statement = claim.statement.and_then(&origin);
            pending.extend(&mut claim.support);
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub answer: Answer,
    /// For `Yes` the proof, for `No` what the witness does, for `Maybe` what was shown and what is left.
    pub proof: Vec<Claim>,
    /// For `No`, a term in the theory's own signature that shows the fault when it is opened in the debugger.
    pub witness: Option<Term>,
}

impl Verdict {
    pub fn yes(proof: Vec<Claim>) -> Self {
        Self { answer: Answer::Yes, proof, witness: None }
    }

    pub fn no(proof: Vec<Claim>, witness: Option<Term>) -> Self {
        Self { answer: Answer::No, proof, witness }
    }

    pub fn maybe(proof: Vec<Claim>) -> Self {
        Self { answer: Answer::Maybe, proof, witness: None }
    }

    /// That both hold. The worse answer comes first, and a `Yes` beside another answer is left out.
    pub(super) fn and(self, other: Self) -> Self {
        let mut both = [self, other];
        both.sort_by_key(|it| (it.answer != Answer::No, it.answer == Answer::Yes));
        let [mut first, second] = both;
        if second.answer != Answer::Yes || first.answer == Answer::Yes {
            first.proof.extend(second.proof);
        }
        first
    }

    /// What a `Yes` rests on, each once.
    pub fn assumptions(&self) -> Vec<Assumption> {
        let all: BTreeSet<Assumption> = self.lines().filter_map(|(_, claim)| claim.assumption).collect();
        all.into_iter().collect()
    }

    /// Moves the assumptions of a `Yes` to the end of its proof. Other answers need none.
    pub(super) fn gather_assumptions(&mut self) {
        let assumptions = if self.answer == Answer::Yes { self.assumptions() } else { Vec::new() };
        let mut pending = vec![&mut self.proof];
        while let Some(claims) = pending.pop() {
            claims.retain(|claim| claim.assumption.is_none());
            pending.extend(claims.iter_mut().map(|claim| &mut claim.support));
        }
        self.proof.extend(assumptions.into_iter().map(Claim::assuming));
    }

    /// `Maybe`, since a premise fails. What was found without it stays, as a hint.
    pub(super) fn despite(self, premise: Claim) -> Self {
        let found = match self.answer {
            Answer::Yes => vec![Claim::new("But for that, the property holds.")],
            Answer::No => vec![Claim::new("But for that, the property fails.").because(self.proof)],
            Answer::Maybe => self.proof,
        };
        Self::maybe([premise].into_iter().chain(found).collect())
    }

    /// Every claim in reading order, with its depth of indentation.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &Claim)> {
        let mut pending: Vec<(usize, &Claim)> = self.proof.iter().rev().map(|claim| (0, claim)).collect();
        std::iter::from_fn(move || {
            let (depth, claim) = pending.pop()?;
            pending.extend(claim.support.iter().rev().map(|inner| (depth + 1, inner)));
            Some((depth, claim))
        })
    }
}

/// A term as a proof quotes it.
pub fn quote(theory: &Theory, term: &Term) -> String {
    theory.signature.printer().bare().show_within(term, 400)
}

/// A claim about a statement, which starts with its name.
pub fn about(theory: &Theory, id: StatementId, text: impl fmt::Display) -> Claim {
    Claim::new(format!("{}: {text}", theory.statement(id).name())).about(id)
}
