//! Which of the tests in a Boolean condition made it come out as it did.

use super::{Examiner, Failure};
use crate::term::{Connective, Term};
use crate::theory::Fragment;

/// How many parts of one condition are looked at, and how many tests are named.
const MOST_PARTS: usize = 32;
const MOST_TESTS: usize = 3;

impl Examiner {
    /// Adds to a fragment that came to the wrong truth value the tests behind that, and a stuck call in them.
    pub fn add_tests(&mut self, fragment: &Fragment, failure: &mut Failure) {
        let signature = self.theory().signature.clone();
        let truth =
            |term: &Term| [false, true].into_iter().find(|&it| signature.truth(it).as_ref() == Some(term));
        let (Fragment::Equal(written, _), Some(value), Some(_)) =
            (fragment, truth(&failure.left), failure.right.as_ref().and_then(truth))
        else {
            return;
        };
        let mut pending = vec![(failure.bindings.apply(&signature, written), value)];
        for _ in 0..MOST_PARTS {
            let Some((term, value)) = pending.pop().filter(|_| failure.tests.len() < MOST_TESTS) else {
                break;
            };
            let (wanted, one_decides) = match term.op().and_then(|op| signature.op(op).connective()) {
                Some(Connective::Not) => (!value, true),
                Some(Connective::And | Connective::AndThen) => (value, !value),
                Some(Connective::Or | Connective::OrElse) => (value, value),
                _ if truth(&term).is_some() => continue,
                _ => {
                    failure.tests.extend(self.with_normal_arguments(&term).map(|test| (test, value)));
                    continue;
                }
            };
            let agrees = |part: &&Term| self.glance(part).as_ref().and_then(truth) == Some(wanted);
            let parts = term.args().iter().filter(agrees).take(if one_decides { 1 } else { MOST_TESTS });
            let parts: Vec<_> = parts.map(|part| (part.clone(), wanted)).collect();
            pending.extend(parts.into_iter().rev());
        }
        let mut arguments = failure.tests.iter().flat_map(|(test, _)| test.args());
        failure.stuck = arguments.find_map(|argument| self.innermost_stuck(argument));
    }

    /// The term as it stands when its top is first tried.
    pub fn with_normal_arguments(&mut self, term: &Term) -> Option<Term> {
        let signature = self.theory().signature.clone();
        let Some(op) = term.op().filter(|_| !term.args().is_empty()) else { return Some(term.clone()) };
        let argument = |(index, argument): (usize, &Term)| {
            if signature.op(op).is_eager(index) { self.glance(argument) } else { Some(argument.clone()) }
        };
        Some(signature.app(op, term.args().iter().enumerate().map(argument).collect::<Option<_>>()?))
    }
}
