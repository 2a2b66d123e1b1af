//! `reduct sample`: the built-in samples, for those who have no checkout.

use serde_json::json;

use super::{App, Outcome, Status, error};
use crate::debug::{SAMPLES, Sample};
use crate::report::diagnostic::did_you_mean;
use crate::syntax::nearest;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct sample
  reduct sample merge-sort > sort.maude")]
pub struct Args {
    /// Without it, the samples are listed
    name: Option<String>,
}

fn stem(sample: &Sample) -> &'static str {
    sample.name.trim_end_matches(".maude")
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let Some(name) = args.name else {
        let column = SAMPLES.iter().map(|sample| stem(sample).len()).max().unwrap_or(0);
        for sample in SAMPLES {
            let (name, about) = (stem(sample), sample.about());
            app.show(|| json!({"name": name, "about": about}), || format!("{name:column$}  {about}\n"));
        }
        return Ok(Status::Done);
    };
    let sample =
        SAMPLES.iter().find(|sample| name == stem(sample) || name == sample.name).ok_or_else(|| {
            error(format!(
                "there is no sample `{name}`{}",
                did_you_mean(nearest(&name, SAMPLES.iter().map(stem)))
            ))
            .help("`reduct sample` lists them")
        })?;
    app.show(
        || json!({"name": stem(sample), "about": sample.about(), "text": sample.text}),
        || sample.text.to_owned(),
    );
    Ok(Status::Done)
}
