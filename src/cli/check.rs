//! `reduct check`: properties of a spec, each with a proof or a witness.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::builder::styling::{AnsiColor, Style};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::pairs::LayerFlag;
use super::progress::Progress;
use super::{App, Outcome, Status};
use crate::analysis::{Answer, Property, check};
use crate::report::check as report;
use crate::theory::{Budget, Exhausted};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct check spec.maude
  reduct check system.ari --property confluence --timeout 10
  reduct check spec.maude --rules --property termination")]
pub struct Args {
    /// The spec, or - for standard input
    file: PathBuf,
    /// Check only this, and print its proof [default: all, with proofs only where the answer is not YES]
    #[arg(long, value_parser = property_parser())]
    property: Option<Property>,
    #[command(flatten)]
    layer: LayerFlag,
}

fn property_parser() -> impl TypedValueParser<Value = Property> {
    let named = |name: String| {
        Property::ALL.into_iter().find(|it| it.name() == name).expect("clap has checked the name")
    };
    PossibleValuesParser::new(Property::ALL.map(Property::name)).map(named)
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let theory = app.module(&args.file)?.theory;
    let properties = args.property.as_ref().map_or(&Property::ALL[..], std::slice::from_ref);
    let as_json = app.flags.json;
    for (index, &property) in properties.iter().enumerate() {
        let budget = if index + 1 < properties.len() { half(&app.budget()) } else { app.budget() };
        let layer = args.layer.layer();
        let verdict =
            Progress::during(&format!("checking {property}"), || check(&theory, property, layer, &budget));
        if as_json {
            app.out.json(&report::json(&theory, property, &verdict));
        } else {
            let all = args.property.is_none();
            app.out.text(if all { format!("{property:<17}") } else { String::new() });
            app.out.styled(style(verdict.answer), verdict.answer.to_string());
            app.out.line("");
            if !all || verdict.answer != Answer::Yes {
                app.out.text(report::text(&theory, &verdict, usize::from(all)));
            } else {
                app.out.text(report::assumptions(&verdict));
            }
        }
        app.out.flush();
        if budget.check() == Err(Exhausted::Interrupted) {
            app.exit(Status::Stopped);
        }
    }
    app.exit(Status::Done)
}

/// Leaves time for the checks that follow.
fn half(budget: &Budget) -> Budget {
    budget.within(
        budget
            .deadline
            .map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()) / 2),
    )
}

fn style(answer: Answer) -> Style {
    let color = match answer {
        Answer::Yes => AnsiColor::Green,
        Answer::No => AnsiColor::Red,
        Answer::Maybe => AnsiColor::Yellow,
    };
    color.on_default().bold()
}
