//! Why the debugger did not carry out a command, in words.

use crate::debug::{ClauseError, Refusal, StoreError, StoreFault};
use crate::report::diagnostic::did_you_mean;

pub fn refusal(refusal: &Refusal) -> String {
    use Refusal::*;
    match refusal {
        Halted(limit) => limit.to_string(),
        Input(diagnostic) => diagnostic.to_string(),
        NoGoal => "there is no goal yet; `reduce TERM` or `run N` starts one".into(),
        NoTransformation => "no transformation is offered here".into(),
        NoCommand { count: 0, .. } => "the files have no commands to debug; `reduce TERM` starts one".into(),
        NoCommand { number, count } => format!("there is no command {number}: the files have {count}"),
        CommandGone => "the command is gone".into(),
        ProofGoal(fault) => format!("its goal cannot be read: {}", fault.reason),
        NoArrow => "a search needs one of the arrows =>1, =>+, =>* and =>!".into(),
        DifferentKinds { term, pattern } => {
            format!("the term has sort {term} and the pattern {pattern}, which are of different kinds")
        }
        Unbound { variable } => format!("the variable {variable} is not bound there"),
        NotReloaded(error) => {
            let place = error.labels.first().map(|(span, _)| format!("{span}: ")).unwrap_or_default();
            format!("not reloaded: {place}{}", error.message)
        }
        AmbiguousFile { file, files } => {
            format!("several files are named {file}; write {}", files.join(" or "))
        }
        NoProofOfStrategy => "the run of a strategy has no proof tree to export".into(),
        NoLasso => "there is no counterexample; one comes from running a `modelCheck` to its end".into(),
        NoProposition(number) => format!("the formula has no proposition {number}"),
        NoLoop => "no loop has been found".into(),
        InLevel => {
            "this works on the outermost run only; `finish` or `back` leaves a descent function".into()
        }
        NoTurn => "no turn of it is known to come back".into(),
        FutureEvent(event) => format!("event {event} is yet to come; `goto` goes there"),
        NoPosition(position) => format!("the term has no position {position}"),
        NoState(number) => format!("no state {number} has been reached"),
        NoSubterm(text) => format!("no subterm has `{text}`"),
        NoChoice { count: 0, .. } => "no step can be taken from here".into(),
        NoChoice { number, count } => format!("there is no choice {number}: `choices` lists {count}"),
        NoPath(number) => format!("no path has a step {number}; `view paths` numbers them"),
        NoWatch(Some(number)) => format!("there is no watch {number}"),
        NoWatch(None) => "there are no watches; `watch PATTERN` sets one".into(),
        NoChange { backward } => {
            format!("there is no {} change", if *backward { "earlier" } else { "later" })
        }
        NothingSearched => "nothing has been searched for yet".into(),
        NoRow(text) => format!("no row has `{text}`"),
        NoQuestion => "no question is open; `ask` starts them".into(),
        NoResponse => "no question has been answered".into(),
        ReductionLoops => "its reduction runs into a loop; `reduce` and `continue` show it".into(),
        UnknownName { module, word, near } => {
            format!("module {module} has no label or operator `{word}`{}", did_you_mean(near.as_deref()))
        }
        Dropped { label, reason } => format!("`{label}` was left out of the module: {reason}"),
        NoStatementIn { module, place } => format!("module {module} has no statement at {place}"),
        NoStatementAt { file, line } if file.is_empty() => format!("there is no statement at line {line}"),
        NoStatementAt { file, line } => format!("there is no statement at {file}:{line}"),
        NoStatementSelected => "the selected row has no statement; name one, as in `break LABEL`".into(),
        NoStatementsFor(name) => format!("`{name}` has no statements"),
        StatementGone { module, file, line } => {
            format!("the statement that was at {file}:{line} is not in module {module}")
        }
        NeverMatched => "no statement has this operator in its left side".into(),
        NoModule => "no module is loaded".into(),
        Clause(ClauseError::Trigger) => "`on` takes try, apply or fail".into(),
        Clause(ClauseError::Count) => "`hit` takes a number from 1".into(),
        Clause(ClauseError::Unexpected(word)) => {
            format!("expected `on try|apply|fail`, `matching PATTERN`, `hit N` or `if CONDITION` at `{word}`")
        }
        NoBreakpoint(Some(number)) => format!("there is no breakpoint {number}"),
        NoBreakpoint(None) => "there are no breakpoints".into(),
        FileExists(path) => {
            format!("{} is already there; `--force` before the path replaces it", path.display())
        }
        NoStates => {
            "there are no states here: they come from a search, a rewrite or a rewrite condition".into()
        }
        ProofTooLarge => "the proof is too large to export; `export-selected` writes a subtree".into(),
    }
}

pub fn store_error(StoreError { path, fault }: &StoreError) -> String {
    let path = path.display();
    match fault {
        StoreFault::Io(message) => format!("{path}: {message}"),
        StoreFault::Malformed { line, message } => format!("{path}:{line}: {message}"),
        StoreFault::Version { found, known } => {
            format!("{path}:1: it has version {found}, and this release reads up to version {known}")
        }
    }
}
