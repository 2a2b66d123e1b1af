//! A system from REC, ARI or COPS as a theory that Maude's syntax can state.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Conclusion, Fragment, Statement, Theory};
use crate::term::{Notation, Operator, Signature, Sorts, Term, Var, is_special};

/// A name that is one token of Maude's and means nothing to it.
fn plain(name: &str) -> String {
    const RESERVED: [&str; 9] = ["", "=", "=>", "->", "~>", "<", "/\\", "s.t.", "is"];
    let name = name.strip_prefix('|').and_then(|name| name.strip_suffix('|')).unwrap_or(name);
    let spelt = |c: char| match c {
        ':' => "colon".into(),
        '.' => "dot".into(),
        c if is_special(c) || c.is_whitespace() || c.is_control() || "_`\"".contains(c) => "-".into(),
        c => c.to_string(),
    };
    let name: String = name.chars().map(spelt).collect();
    match name.as_str() {
        name if RESERVED.contains(&name) => format!("{name}'"),
        name if name.starts_with("---") || name.starts_with("***") => format!("'{name}"),
        _ => name,
    }
}

/// Gives distinct plain names. A name that is plain already keeps itself.
struct Names(FxHashSet<String>);

impl Names {
    fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        Self(names.filter(|&name| plain(name) == name).map(String::from).collect())
    }

    fn of(&mut self, name: &str) -> String {
        if plain(name) == name { name.to_owned() } else { self.fresh(plain(name)) }
    }

    fn fresh(&mut self, mut name: String) -> String {
        while !self.0.insert(name.clone()) {
            name.push('\'');
        }
        name
    }
}

impl Theory {
    /// The same theory in Maude's notation, with names that Maude can read. Operators keep their identifiers.
    /// Oriented and join conditions need rules, so a system that has them becomes one of rules.
    pub fn portable(&self) -> Self {
        let mut theory = self.with_plain_names();
        let fragments = || self.statements.iter().flat_map(|statement| &statement.condition);
        let searches =
            fragments().any(|fragment| matches!(fragment, Fragment::Rewrite(..) | Fragment::Join(..)));
        let differs = fragments().any(|fragment| matches!(fragment, Fragment::Differ(..)));
        let own = theory.statements.len();
        let equality = differs.then(|| theory.define_equality());
        let signature = Arc::clone(&theory.signature);
        for statement in &mut theory.statements[..own] {
            let mut joins = 0;
            let restated = |fragment| match (fragment, &equality) {
                (Fragment::Differ(left, right), Some(equality)) => {
                    vec![Fragment::Equal(equality.of(&signature, left, right), equality.truth[0].clone())]
                }
                (Fragment::Join(left, right), _) => {
                    joins += 1;
                    let common = Term::var(Var { index: joins, sort: left.sort(), name: "Join".into() });
                    vec![Fragment::Rewrite(left, common.clone()), Fragment::Rewrite(right, common)]
                }
                (Fragment::Convertible(left, right), _) => vec![Fragment::Equal(left, right)],
                (fragment, _) => vec![fragment],
            };
            statement.condition =
                std::mem::take(&mut statement.condition).into_iter().flat_map(restated).collect();
            statement.fragment_spans.clear();
            if searches && let Conclusion::Equation(right) = &statement.conclusion {
                statement.conclusion = Conclusion::Rule(right.clone());
            }
        }
        theory
    }

    /// Only the first half of [`portable`](Self::portable): the statements keep their form.
    pub fn with_plain_names(&self) -> Self {
        let old = &*self.signature;
        if old.notation == Notation::Mixfix {
            return self.clone();
        }
        let sort_names = || old.sorts.declared().map(|sort| old.sorts.name(sort));
        let mut names = Names::new(sort_names());
        let sorts =
            Sorts::new(sort_names().map(|name| names.of(name)).collect(), &[]).expect("they are as many");
        let mut signature = Signature::new(sorts, Notation::Mixfix);
        let vars = || self.statements.iter().flat_map(Statement::terms).flat_map(Term::var_occurrences);
        let mut names =
            Names::new(old.ops().map(|(_, op)| op.name.as_str()).chain(vars().map(|var| &*var.name)));
        for (_, operator) in old.ops() {
            signature.add(Operator { name: names.of(&operator.name), ..operator.clone() });
        }
        let mut renamed: FxHashMap<Arc<str>, Arc<str>> = FxHashMap::default();
        let mut rename = |var: &Var| {
            let name = renamed.entry(var.name.clone()).or_insert_with(|| names.of(&var.name).into());
            Some(Term::var(Var { name: name.clone(), ..var.clone() }))
        };
        let restate = |statement: &Statement| Statement {
            label: statement.label.as_deref().map(plain),
            ..statement.map(|term| term.map_vars(&signature, &mut rename))
        };
        let statements = self.statements.iter().map(restate).collect();
        Self { statements, signature: Arc::new(signature), ..self.clone() }
    }
}
