//! `reduct verify`: checks a proof that `trace` or the debugger has written.

use std::path::PathBuf;

use serde_json::json;

use super::{App, Outcome, Status, error};
use crate::analysis::Evaluator;
use crate::proof::stored::Document;
use crate::proof::{Failure, Fault};
use crate::report;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct verify spec.maude proof.json
  reduct trace spec.maude 'half(4)' --json | reduct verify spec.maude -")]
pub struct Args {
    /// The spec
    file: PathBuf,
    /// The proof in JSON, or - for standard input
    proof: PathBuf,
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    if args.file == args.proof && args.file.as_os_str() == "-" {
        return Err(error("the spec and the proof cannot both come from standard input"));
    }
    let document = Document::open(&args.proof)?;
    // What was loaded before the spec when the proof was made is loaded again, unless `--load` says otherwise.
    let mut files =
        document.given(&args.proof).ok().filter(|_| app.flags.load.is_empty()).unwrap_or_default();
    files.pop();
    files.push(args.file);
    let spec = app.load(&files);
    if spec.sources.is_empty() {
        return Ok(Status::BadInput);
    }
    let module = match &app.flags.module {
        Some(name) => spec.module(Some(name))?,
        None => spec.module(Some(&document.module)).or_else(|_| spec.module(None))?,
    };
    let budget = app.budget();
    match document.verify(&module, &mut Evaluator::new(&module.theory, &budget), &budget) {
        Ok((proof, summary)) => {
            app.show(
                || report::proof::accepted_json(&summary),
                || report::proof::accepted(&module.theory, &proof, &summary),
            );
            app.exit(Status::Done)
        }
        Err(Failure::Limit(limit)) => {
            let status = app.stopped("verify", limit, "the proof was checked");
            app.exit(status)
        }
        Err(Failure::Fault(Fault { node, reason })) => {
            let json = || json!({"command": "verify", "valid": false, "node": node, "reason": reason});
            app.show(json, || format!("rejected: node {node}: {reason}\n"));
            Ok(Status::Rejected)
        }
    }
}
