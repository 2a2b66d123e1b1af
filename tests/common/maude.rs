//! Running Maude, and comparing its answers with ours.

use std::process::Command;

use serde_json::Value;

use super::{Ran, feed, reduct_on};

/// The name under which a solution holds the part that `xmatch` matched.
const PORTION: &str = "the portion";

/// What one command gave. The solutions are in no order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Answer {
    result: Option<(String, String)>,
    /// For each, its bindings by variable.
    solutions: Vec<Vec<(String, String)>>,
    states: Option<u64>,
}

impl Answer {
    fn map_terms(mut self, mut change: impl FnMut(&str) -> String) -> Self {
        let results = self.result.iter_mut();
        results.chain(self.solutions.iter_mut().flatten()).for_each(|(_, term)| *term = change(term));
        self.solutions.iter_mut().for_each(|solution| solution.sort());
        self.solutions.sort();
        self
    }
}

/// Runs Maude with `text` on standard input, for a minute at most.
pub fn run(text: &str) -> Ran {
    let words = ["60", "maude", "-no-banner", "-no-advise", "-no-wrap", "-batch"];
    feed(Command::new("timeout").args(words), text.as_bytes())
}

/// A command of Maude's output: its echo, its module and its answer.
fn answers(text: &str) -> Vec<(String, String, Answer)> {
    let ran = run(&format!("set print format off .\n{text}"));
    let blocks = ran.stdout.split("==========================================\n").skip(1);
    let read = |block: &str| {
        let echo = block.lines().next()?;
        let module = echo.split_once(" in ")?.1.split(' ').next()?;
        let mut answer = Answer::default();
        for line in block.lines().skip(1) {
            if let Some((sort, term)) = line.strip_prefix("result ").and_then(|rest| rest.split_once(": ")) {
                answer.result = Some((sort_name(sort), term.into()));
            } else if ["Solution ", "Matcher ", "Unifier ", "Variant "]
                .iter()
                .any(|word| line.starts_with(word))
            {
                answer.solutions.push(Vec::new());
            } else if let Some(portion) =
                line.strip_prefix("Matched portion = ").filter(|it| *it != "(whole)")
            {
                answer.solutions.last_mut()?.push((PORTION.into(), portion.into()));
            } else if let Some((solution, (var, term))) =
                answer.solutions.last_mut().zip(line.split_once(" --> "))
            {
                solution.push((variable_name(var), term.into()));
            }
        }
        let last_count =
            block.split_once("No more solutions.\nstates: ").or(block.split_once("No solution.\nstates: "));
        answer.states = last_count.and_then(|(_, rest)| rest.split(' ').next()?.parse().ok());
        Some((echo.to_owned(), module.to_owned(), answer))
    };
    blocks.filter_map(read).collect()
}

fn our_answer(line: &Value) -> Answer {
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let bindings = |(index, solution): (usize, &Value)| {
        let portion = line["portions"][index].as_str().map(|term| (PORTION.to_owned(), term.to_owned()));
        let pairs = solution.as_object().into_iter().flatten().filter(|(key, _)| *key != "term");
        pairs.map(|(var, term)| (variable_name(var), text(term))).chain(portion).collect()
    };
    Answer {
        result: line.get("term").map(|term| (sort_name(&text(&line["sort"])), text(term))),
        solutions: line["solutions"].as_array().into_iter().flatten().enumerate().map(bindings).collect(),
        states: line["states"].as_u64(),
    }
}

/// A kind has several names.
fn sort_name(sort: &str) -> String {
    if sort.starts_with('[') { "a kind".into() } else { sort.into() }
}

fn variable_name(var: &str) -> String {
    var.split(':').next().unwrap_or_default().into()
}

/// What stays the same when arguments are reordered or regrouped.
fn letters(term: &str) -> String {
    let mut letters: Vec<char> = term.chars().filter(|c| !c.is_whitespace() && !"()".contains(*c)).collect();
    letters.sort_unstable();
    letters.into_iter().collect()
}

/// How many commands of `text` Maude answers, and a report on each that we answer otherwise.
pub fn differences(text: &str) -> (usize, Vec<String>) {
    compare(&run_ours(text), text)
}

/// Whether Maude leaves each of our normal forms as it is, and gives it the same sort.
pub fn reducible_results(module: &str, terms: &[String]) -> Vec<String> {
    let with = |terms: &[String]| {
        terms.iter().fold(module.to_owned(), |text, term| text + &format!("red {term} .\n"))
    };
    let ran = run_ours(&with(terms));
    let results: Vec<String> =
        ran.json().iter().map(|line| line["term"].as_str().unwrap_or("true").to_owned()).collect();
    compare(&ran, &with(&results)).1
}

/// For each search of `text`, the states that it finds.
pub fn found_states(text: &str) -> Vec<Vec<String>> {
    let states =
        |(.., answer): (_, _, Answer)| answer.solutions.into_iter().flatten().map(|(_, term)| term).collect();
    answers(text).into_iter().map(states).collect()
}

fn run_ours(text: &str) -> Ran {
    reduct_on(text, &["run", "-", "--json", "--max-steps", "5000000", "--max-memory", "500M"])
}

/// Compares a run of ours with Maude's of `text`.
fn compare(ran: &Ran, text: &str) -> (usize, Vec<String>) {
    let is_compared =
        |line: &Value| !["parse", "continue", "show path"].iter().any(|name| line["command"] == *name);
    let ours: Vec<Value> = ran.json().into_iter().filter(is_compared).collect();
    let theirs = answers(text);
    if ours.len() != theirs.len() {
        return (
            theirs.len(),
            vec![format!("{} answers, and Maude has {}\n{}", ours.len(), theirs.len(), ran.stderr)],
        );
    }
    let differs = |((echo, module, theirs), line): (&(String, String, Answer), &Value)| {
        let mut ours = Answer { states: theirs.states.and(line["states"].as_u64()), ..our_answer(line) };
        if let Some(((sort, _), (unknown, _))) = ours.result.as_mut().zip(theirs.result.as_ref())
            && unknown == "(sort not calculated)"
        {
            sort.clone_from(unknown);
        }
        let agree = match line["command"].as_str() {
            _ if line["status"] != "done" => false,
            // The names of new variables are free.
            Some("unify" | "variants") => ours.solutions.len() == theirs.solutions.len(),
            _ => same(text, module, theirs, &ours),
        };
        (!agree).then(|| format!("{echo}\n  Maude:  {theirs:?}\n  reduct: {} {ours:?}", line["status"]))
    };
    (theirs.len(), theirs.iter().zip(&ours).filter_map(differs).collect())
}

/// Equal as text, or made of the same symbols and read by Maude as the same terms.
fn same(text: &str, module: &str, theirs: &Answer, ours: &Answer) -> bool {
    let alike =
        |change: &dyn Fn(&str) -> String| theirs.clone().map_terms(change) == ours.clone().map_terms(change);
    if alike(&|term| term.replace(' ', "")) {
        return true;
    }
    let mut terms = Vec::new();
    for answer in [theirs, ours] {
        answer.clone().map_terms(|term| {
            terms.push(term.to_owned());
            String::new()
        });
    }
    let commands: String = terms.iter().map(|term| format!("red in {module} : {term} .\n")).collect();
    alike(&letters) && {
        let again = answers(&format!("{text}\n{commands}"));
        let read = &again[again.len().saturating_sub(terms.len())..];
        alike(&|term| {
            let index = terms.iter().position(|known| known == term).unwrap();
            format!("{} {:?}", letters(term), read.get(index).map(|(_, _, answer)| &answer.result))
        })
    }
}
