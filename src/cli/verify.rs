//! `reduct verify`: checks a proof that `trace` or the debugger has written.

use std::path::PathBuf;

use serde_json::json;

use super::{App, Outcome, Status, error};
use crate::proof::Fault;
use crate::proof::stored::Document;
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
    let spec = app.load(&[args.file]);
    if spec.sources.is_empty() {
        return Ok(Status::BadInput);
    }
    let module = match &app.flags.module {
        Some(name) => spec.module(Some(name))?,
        None => spec.module(Some(&document.module)).or_else(|_| spec.module(None))?,
    };
    match document.verify(&module) {
        Ok((proof, summary)) => {
            let (nodes, unchecked) = (summary.checked, &summary.negative);
            let json = || json!({"command": "verify", "valid": true, "nodes": nodes, "negative": unchecked});
            app.show(json, || report::proof::accepted(&module.theory, &proof, &summary));
            Ok(Status::Done)
        }
        Err(Fault { node, reason }) => {
            let json = || json!({"command": "verify", "valid": false, "node": node, "reason": reason});
            app.show(json, || format!("rejected: node {node}: {reason}\n"));
            Ok(Status::Rejected)
        }
    }
}
