//! The flags that choose an ordering for completion, in batch and on the screen.

use clap::Parser;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::analysis::completion::{self, Family, Parameters};
use crate::syntax::Parsed;

#[derive(Clone, Debug, Default, PartialEq, Eq, clap::Args)]
pub struct OrderFlags {
    /// The kind of ordering [default: any]
    #[arg(long, value_name = "KIND", value_parser = family_parser())]
    order: Option<Family>,
    /// Use this precedence, such as 'i > * > e', and search for no ordering
    #[arg(long, value_name = "OPS", allow_hyphen_values = true)]
    precedence: Option<String>,
    /// The weight of an operator in `kbo`; may be repeated [default: 1]
    #[arg(long, value_name = "OP=N", value_parser = weight, allow_hyphen_values = true)]
    weight: Vec<(String, u64)>,
    /// How `lpo` or `rpo` compares an operator's arguments: left, right or multiset; may be repeated
    #[arg(long, value_name = "OP=HOW", value_parser = status, allow_hyphen_values = true)]
    status: Vec<(String, completion::Status)>,
}

impl OrderFlags {
    /// As they are typed in a shell.
    pub fn read(text: &str) -> Parsed<Self> {
        #[derive(Parser)]
        #[command(no_binary_name = true, disable_help_flag = true)]
        struct Line {
            #[command(flatten)]
            flags: OrderFlags,
        }
        let line = Line::try_parse_from(shlex::split(text).ok_or("a quotation mark is not closed")?);
        let first = |error: clap::Error| {
            error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
        };
        Ok(line.map_err(first)?.flags)
    }

    pub fn parameters(self) -> Parameters {
        let precedence = self.precedence.as_deref().map(precedence).unwrap_or_default();
        Parameters { family: self.order, precedence, weights: self.weight, statuses: self.status }
    }
}

fn family_parser() -> impl TypedValueParser<Value = Family> {
    let named = |name: String| {
        Family::ALL.into_iter().find(|it| it.name() == name).expect("clap has checked the name")
    };
    PossibleValuesParser::new(Family::ALL.map(Family::name)).map(named)
}

fn weight(text: &str) -> Result<(String, u64), &'static str> {
    let parsed = text
        .rsplit_once('=')
        .and_then(|(name, n)| Some((name.trim().into(), n.trim().parse::<u32>().ok()?.into())));
    parsed.ok_or("expected an operator and a natural number, such as i=0")
}

fn status(text: &str) -> Result<(String, completion::Status), &'static str> {
    match text.rsplit_once('=').map(|(name, how)| (name.trim().into(), how.trim())) {
        Some((name, "left")) => Ok((name, completion::Status::Left)),
        Some((name, "right")) => Ok((name, completion::Status::Right)),
        Some((name, "multiset")) => Ok((name, completion::Status::Multiset)),
        _ => Err("expected an operator and left, right or multiset, such as f=right"),
    }
}

/// A name may hold `>` itself, if the signs between the names have spaces around them.
fn precedence(text: &str) -> Vec<String> {
    let sign = if text.contains(" > ") { " > " } else { ">" };
    text.split(sign).map(|name| name.replace(' ', "")).collect()
}
