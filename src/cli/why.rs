//! `reduct why`: reduces a term, and explains each subterm that is stuck.

use std::path::PathBuf;
use std::sync::Arc;

use super::progress::Progress;
use super::script::{print, terminal_width};
use super::{App, Outcome, Status};
use crate::debug::why::{Examiner, Finding};
use crate::debug::{Ending, LoopReport};
use crate::diagnosis::{Case, advise, causes};
use crate::engine::{Engine, Stop, Unobserved};
use crate::report::debugger::looping;
use crate::report::run::Summary;
use crate::report::why::json::{advice_json, finding_json};
use crate::report::{Pen, Role, Text};
use crate::term::Term;
use crate::theory::{Exhausted, Goal};

/// How many stuck subterms are explained as text. JSON has them all.
const MOST_SHOWN: usize = 20;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct why spec.maude 'half(3)'
  reduct why spec.maude 'half(3)' --json
  reduct why protocol.maude 'init' --rewrite")]
pub struct Args {
    /// The spec, or - for standard input
    file: PathBuf,
    /// The term, in the file's syntax
    #[arg(allow_hyphen_values = true)]
    term: String,
    /// Apply the rules too, and say why none applies in the final state
    #[arg(long)]
    rewrite: bool,
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let spec = app.load(std::slice::from_ref(&args.file));
    if spec.sources.is_empty() {
        return Ok(Status::BadInput);
    }
    let module = spec.module(app.flags.module.as_deref())?;
    let (theory, term, budget) = (&module.theory, module.term(&args.term)?, app.budget());
    let goal = if args.rewrite { Goal::Rewrite { term, bound: None } } else { Goal::Reduce(term) };
    let (mut machine, mut progress) = (Engine::new(Arc::clone(theory)).start(&goal), Progress::start());
    let stop = loop {
        if let Some(stop) =
            progress.slice(&mut machine, &budget, |machine, slice| machine.run(&mut Unobserved, slice))
        {
            break stop;
        }
    };
    let Some(result) = machine.result().filter(|_| stop == Stop::Done) else {
        let ending = Ending::of(theory, &goal, &mut machine, stop);
        if let Some(found) = ending.repeating.as_ref().filter(|_| !app.flags.json) {
            print(
                app,
                &looping::lines(
                    &LoopReport::replay(theory, &goal, found, &budget),
                    &Pen::new(theory, terminal_width()),
                ),
            );
        }
        let summary = Summary::without_result(ending);
        app.show(|| summary.json("why", &[]), String::new);
        return Ok(app.ended(&summary));
    };
    let case = Case::new(&spec, &module, &goal);
    Ok(explain(app, &case, &result)
        .unwrap_or_else(|limit| app.stopped("why", limit, "the result was explained")))
}

fn explain(app: &mut App, case: &Case, result: &Term) -> Result<Status, Exhausted> {
    let (theory, goal) = (case.theory(), &case.goal);
    let (mut examiner, pen) = (Examiner::new(theory, app.budget()), Pen::new(theory, terminal_width()));
    let diagnosis = examiner.diagnose(result, if app.flags.json { usize::MAX } else { MOST_SHOWN })?;
    let rules = match goal {
        Goal::Reduce(_) => None,
        _ => Some(examiner.explain_rules(result).and_then(|explanation| examiner.follow(explanation))?),
    };
    if app.flags.json {
        let findings: Vec<&Finding> =
            diagnosis.stuck.iter().chain(&diagnosis.unsorted).chain(&rules).collect();
        let advice = advise(theory, &findings, &app.budget());
        for (index, finding) in findings.into_iter().enumerate() {
            let mut line = finding_json(theory, &pen, finding);
            line["suggestions"] =
                advice.iter().filter(|it| it.finding == index).map(|it| advice_json(theory, it)).collect();
            app.out.json(&line);
        }
        return Ok(Status::Done);
    }
    let signature = &theory.signature;
    let head = Text::plain("result ").with(Role::Sort, signature.sorts.name(result.sort())).say(": ");
    let mut blocks = vec![vec![head.with(Role::Term, signature.show_within(result, 2000))]];
    blocks.extend(
        Some(pen.causes(&causes(&case.spec, &case.module, goal, &app.budget())))
            .filter(|lines| !lines.is_empty()),
    );
    if rules.is_none() && blocks.len() == 1 || examiner.is_faulty(result) {
        blocks.push(pen.diagnosis(&diagnosis, true));
    }
    blocks.extend(rules.iter().map(|finding| pen.finding(finding, true)));
    let findings: Vec<&Finding> = diagnosis.stuck.iter().chain(&rules).collect();
    blocks.extend(pen.advice(&advise(theory, &findings, &app.budget())));
    print(app, &blocks.join(&Text::default()));
    Ok(Status::Done)
}
