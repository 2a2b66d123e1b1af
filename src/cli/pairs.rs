//! `reduct pairs`: where two statements compete, and whether that matters.

use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::styling::{AnsiColor, Style};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::progress::Progress;
use super::{App, Outcome, Status, error};
use crate::analysis::critical_pairs;
use crate::analysis::kernel::Layer;
use crate::analysis::pairs::{Pair, Resolution, links};
use crate::report::Pen;
use crate::report::graph::Drawing;
use crate::report::pairs::{self as report, drawn};
use crate::syntax::{Diagnostic, Severity};
use crate::theory::Theory;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct pairs spec.maude
  reduct pairs spec.maude --verdict not-joinable,unknown
  reduct pairs spec.maude --pair 3
  reduct pairs system.trs --format dot | dot -Tsvg > pairs.svg")]
pub struct Args {
    /// The spec, or - for standard input
    file: PathBuf,
    /// [default: text]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
    /// Show only the pairs with one of these verdicts
    #[arg(long, value_delimiter = ',', value_parser = verdict_parser())]
    verdict: Vec<Resolution>,
    /// Show only the pair with this number, and its diagram
    #[arg(long, value_name = "N", conflicts_with = "verdict")]
    pair: Option<usize>,
    #[command(flatten)]
    layer: LayerFlag,
}

#[derive(clap::Args)]
pub struct LayerFlag {
    /// Look at a system module's rules, and not at its equations
    #[arg(long)]
    rules: bool,
}

impl LayerFlag {
    pub fn layer(&self) -> Layer {
        if self.rules { Layer::Rules } else { Layer::Equations }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
    /// A LaTeX document
    Tikz,
    Svg,
}

fn verdict_parser() -> impl TypedValueParser<Value = Resolution> {
    let named = |name: String| {
        Resolution::ALL.into_iter().find(|it| it.name() == name).expect("clap has checked the name")
    };
    PossibleValuesParser::new(Resolution::ALL.map(Resolution::name)).map(named)
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let theory = app.module(&args.file)?.theory;
    let format = if app.flags.json { Format::Json } else { args.format.unwrap_or(Format::Text) };
    let mut pairs = critical_pairs(&theory, args.layer.layer(), app.budget());
    let (mut verdicts, mut drawn, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
    let (mut progress, pen) = (Progress::start(), Pen::for_debugger(&theory, false));
    let figure = match format {
        Format::Tikz => Some(Drawing::Tikz),
        Format::Svg => Some(Drawing::Svg),
        _ => None,
    };
    while let Some(pair) = pairs.next() {
        verdicts.push(pair.verdict);
        let number = verdicts.len();
        if args
            .pair
            .map_or(args.verdict.is_empty() || args.verdict.contains(&pair.verdict), |only| only == number)
        {
            progress.clear();
            match format {
                Format::Text => print(app, &theory, number, &pair, args.pair.is_some()),
                Format::Json => app.out.json(&report::json(&theory, &pair)),
                Format::Dot if args.pair.is_some() => app.out.text(report::diagram_dot(&theory, &pair)),
                _ if let Some(drawing) = figure.filter(|_| args.pair.is_some()) => {
                    app.out.text(drawn::diagram_figure(&pair, &pen, drawing))
                }
                _ => {
                    drawn.push(pair);
                    numbers.push(number);
                }
            }
            if args.pair.is_some() {
                return Ok(Status::Done);
            }
        }
        progress.show(|| {
            app.out.flush();
            format!("{number} pairs, statement {} of {}", pairs.progress().0, pairs.progress().1)
        });
    }
    drop(progress);
    match (args.pair, format) {
        (Some(number), _) if pairs.exhausted().is_none() => {
            return Err(error(format!(
                "there is no pair {number}: {} has {}",
                theory.name,
                report::summary(&verdicts, false)
            )));
        }
        (None, Format::Text) => app.out.line(report::summary(&verdicts, pairs.exhausted().is_some())),
        (None, Format::Dot) => app.out.text(report::overview_dot(&theory, &drawn, &numbers)),
        (None, _) if let Some(drawing) = figure => {
            app.out.text(drawn::overview_figure(&links(&drawn, 0..drawn.len()), &pen, drawing))
        }
        _ => {}
    }
    for &[outer, inner] in pairs.partial() {
        let warning = Diagnostic::new(
            Severity::Warning,
            "modulo associativity, these may have more overlaps than are listed",
        );
        let warning = warning.label(theory.statement(outer).span.clone(), "");
        app.report(&if outer == inner {
            warning
        } else {
            warning.label(theory.statement(inner).span.clone(), "")
        });
    }
    if args.layer.layer() == Layer::Equations && theory.has_rules() {
        app.report(
            &Diagnostic::new(Severity::Note, "these are the pairs of the equations")
                .help("`--rules` gives those of the rules"),
        );
    }
    let Some(limit) = pairs.exhausted() else { return Ok(Status::Done) };
    if format == Format::Dot {
        app.out.line(format!("// not all pairs are drawn: {limit}"));
    }
    app.report(&Diagnostic::new(Severity::Warning, format!("not all pairs are listed: {limit}")));
    Ok(Status::Stopped)
}

fn print(app: &mut App, theory: &Theory, number: usize, pair: &Pair, alone: bool) {
    let style = match pair.verdict {
        Resolution::NotJoinable => AnsiColor::Red.on_default().bold(),
        Resolution::Unknown => AnsiColor::Yellow.on_default().bold(),
        _ => AnsiColor::Green.on_default(),
    };
    app.out.styled(Style::new().bold(), report::heading(theory, number, pair));
    app.out.styled(style, pair.verdict.name());
    app.out.line("");
    app.out.text(report::text(theory, pair, alone));
    app.out.text(if alone { "" } else { "\n" });
}
