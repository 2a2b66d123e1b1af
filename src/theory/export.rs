//! A theory as one flat module in Maude's syntax. It imports the built-in data types and declares the rest.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Statement, Theory};
use crate::term::{
    Builtin, Declaration, Gather, Notation, Operator, Signature, SortId, Term, escape_name, is_special,
};

/// The modules of the built-in data types, each with its own sorts and the modules that it imports.
const BUILT_IN: [(&str, &[&str], &[&str]); 8] = [
    ("BOOL", &["Bool"], &[]),
    ("NAT", &["Nat", "Zero", "NzNat"], &[]),
    ("INT", &["Int", "NzInt"], &["NAT"]),
    ("RAT", &["Rat", "NzRat", "PosRat"], &["INT"]),
    ("FLOAT", &["Float", "FiniteFloat"], &[]),
    ("STRING", &["String", "Char", "FindResult"], &["NAT"]),
    ("QID", &["Qid"], &["STRING"]),
    ("CONVERSION", &["DecFloat"], &["RAT", "FLOAT", "STRING"]),
];

impl Theory {
    /// A module that Maude and reduct read as this theory. One from REC, ARI or COPS is first made
    /// [`portable`](Self::portable).
    pub fn to_maude(&self) -> String {
        let theory = match self.signature.notation {
            Notation::Mixfix => Cow::Borrowed(self),
            _ => Cow::Owned(self.portable()),
        };
        Export::new(&theory).module()
    }
}

struct Export<'a> {
    theory: &'a Theory,
    /// The theory's, with the variables that the module declares.
    signature: Signature,
    imports: Vec<&'static str>,
    imported_sorts: Vec<SortId>,
}

impl<'a> Export<'a> {
    fn new(theory: &'a Theory) -> Self {
        let signature = Signature::clone(&theory.signature);
        let library = || signature.ops().map(|(_, operator)| operator).filter(|operator| operator.library);
        let ranges: Vec<SortId> = library().flat_map(|op| &op.declarations).map(|d| d.range).collect();
        let (mut imports, mut imported_sorts) = (Vec::new(), Vec::new());
        for (module, names, covered) in BUILT_IN {
            let sorts: Option<Vec<SortId>> = names.iter().map(|name| signature.sorts.find(name)).collect();
            if let Some(sorts) = sorts.filter(|sorts| sorts.iter().any(|sort| ranges.contains(sort))) {
                imports.retain(|earlier| !covered.contains(earlier));
                imports.push(module);
                imported_sorts.extend(sorts);
            }
        }
        for (module, name) in [("EXT-BOOL", "_and-then_"), ("RANDOM", "random"), ("COUNTER", "counter")] {
            imports.extend(library().any(|operator| operator.name == name).then_some(module));
        }
        let mut export = Self { theory, signature, imports, imported_sorts };
        export.signature.variables = export.variables();
        export
    }

    fn is_imported(&self, operator: &Operator, declaration: &Declaration) -> bool {
        let sorts = &self.signature.sorts;
        let is_known = |&sort: &SortId| {
            self.imported_sorts.contains(&sort) || sorts.is_kind(sort) && operator.builtin.is_some()
        };
        matches!(
            operator.builtin,
            Some(Builtin::If | Builtin::Equal | Builtin::Unequal | Builtin::SortTest(_))
        ) || operator.library && declaration.domain.iter().chain([&declaration.range]).all(is_known)
    }

    fn has_import(&self, operator: &Operator) -> bool {
        operator.declarations.iter().any(|declaration| self.is_imported(operator, declaration))
    }

    /// The statements that no import brings.
    fn statements(&self) -> impl Iterator<Item = &'a Statement> {
        let is_own = |term: &Term| term.op().is_some_and(|op| !self.has_import(self.signature.op(op)));
        let statements = self.theory.statements.iter();
        statements.filter(move |statement| {
            !statement.library || statement.terms().flat_map(Term::subterms).any(is_own)
        })
    }

    /// The variables whose names have one sort and are no operator's token.
    fn variables(&self) -> FxHashMap<Arc<str>, SortId> {
        let mut sorts: FxHashMap<Arc<str>, Option<SortId>> = FxHashMap::default();
        let occurrences = self.statements().flat_map(Statement::terms).flat_map(Term::var_occurrences);
        for var in occurrences.filter(|var| var.index == 0 && !var.name.contains([':', '.'])) {
            sorts.entry(var.name.clone()).or_insert(Some(var.sort)).take_if(|sort| *sort != var.sort);
        }
        for token in self.signature.ops().flat_map(|(_, operator)| crate::term::name_tokens(&operator.name)) {
            sorts.remove(token);
        }
        sorts.into_iter().filter_map(|(name, sort)| Some((name, sort?))).collect()
    }

    fn module(&self) -> String {
        let imports = self.imports.iter().filter(|&&module| module != "BOOL");
        let mut declarations: Vec<String> = imports.map(|module| format!("including {module} .")).collect();
        declarations.extend(self.sorts());
        declarations.extend(self.operators());
        let mut variables: BTreeMap<SortId, Vec<&str>> = BTreeMap::new();
        self.signature
            .variables
            .iter()
            .for_each(|(name, &sort)| variables.entry(sort).or_default().push(name));
        for (sort, mut names) in variables {
            names.sort_unstable();
            declarations.push(format!("{} : {} .", listed("var", &names), self.signature.sorts.name(sort)));
        }
        let statements = self.statements().map(|statement| statement.show(self.signature.printer()));
        let lines = declarations.into_iter().chain([String::new()]).chain(statements);
        let body: String =
            lines.map(|line| if line.is_empty() { "\n".into() } else { format!("  {line}\n") }).collect();

        let is_system = self.imports.contains(&"COUNTER") || self.statements().any(Statement::is_rule);
        let (open, close) = if is_system { ("mod", "endm") } else { ("fmod", "endfm") };
        let name = self
            .theory
            .name
            .replace(|c: char| is_special(c) || c.is_whitespace() || "\"`:.".contains(c), "-");
        let module = format!("{open} {name} is\n{}\n{close}\n", body.trim_end());
        if self.imports.contains(&"BOOL") {
            module
        } else {
            format!("set include BOOL off .\n{module}set include BOOL on .\n")
        }
    }

    fn sorts(&self) -> Vec<String> {
        let sorts = &self.signature.sorts;
        let is_own = |sort: SortId| !self.imported_sorts.contains(&sort);
        let own: Vec<&str> =
            sorts.declared().filter(|&sort| is_own(sort)).map(|sort| sorts.name(sort)).collect();
        let mut lines: Vec<String> = own.chunks(8).map(|names| listed("sort", names) + " .").collect();
        for lower in sorts.declared() {
            let above: Vec<SortId> = sorts
                .members(lower)
                .iter()
                .copied()
                .filter(|&upper| upper != lower && sorts.leq(lower, upper))
                .collect();
            let is_next = |&&upper: &&SortId| {
                !above.iter().any(|&between| between != upper && sorts.leq(between, upper))
            };
            for &upper in above.iter().filter(is_next).filter(|&&upper| is_own(lower) || is_own(upper)) {
                lines.push(format!("subsort {} < {} .", sorts.name(lower), sorts.name(upper)));
            }
        }
        lines
    }

    fn operators(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (_, operator) in self.signature.ops() {
            let mut attributes =
                if self.has_import(operator) { vec!["ditto".into()] } else { self.attributes(operator) };
            // Maude would take these for the parentheses around a name.
            let name = if operator.name.contains(['(', ')']) {
                escape_name(&operator.name)
            } else {
                (&operator.name).into()
            };
            let name = if name.split(' ').any(|token| token == ":") {
                format!("({name})")
            } else {
                name.into_owned()
            };
            for declaration in operator.declarations.iter().filter(|d| !self.is_imported(operator, d)) {
                let words: Vec<&str> = declaration
                    .ctor
                    .then_some("ctor")
                    .into_iter()
                    .chain(attributes.iter().map(String::as_str))
                    .collect();
                let words = if words.is_empty() { String::new() } else { format!(" [{}]", words.join(" ")) };
                lines.push(format!("{}{words} .", self.signature.show_declaration(&name, declaration)));
                if !attributes.is_empty() {
                    attributes = vec!["ditto".into()];
                }
            }
        }
        lines
    }

    fn attributes(&self, operator: &Operator) -> Vec<String> {
        let attributes = &operator.attributes;
        let flags = [
            (attributes.assoc, "assoc"),
            (attributes.comm, "comm"),
            (attributes.idem, "idem"),
            (attributes.iter, "iter"),
            (attributes.memo, "memo"),
            (attributes.config, "config"),
            (attributes.object, "object"),
            (attributes.message, "msg"),
        ];
        let mut words: Vec<String> =
            flags.into_iter().filter(|&(set, _)| set).map(|(_, word)| word.into()).collect();
        let side = match (&attributes.left_identity, &attributes.right_identity) {
            (Some(_), None) => "left ",
            (None, Some(_)) => "right ",
            _ => "",
        };
        words.extend(
            operator.identity().map(|identity| format!("{side}id: {}", self.signature.show(identity))),
        );
        words.extend(attributes.prec.map(|prec| format!("prec {prec}")));
        let letter = |gather: &Gather| match gather {
            Gather::Below => "e",
            Gather::UpTo => "E",
            Gather::Any => "&",
        };
        let lists = [
            ("gather", attributes.gather.iter().flatten().map(|gather| letter(gather).to_owned()).collect()),
            ("strat", attributes.strategy.iter().flatten().map(usize::to_string).collect()),
            ("frozen", attributes.frozen.iter().map(|place| (place + 1).to_string()).collect()),
            ("format", attributes.format.clone()),
        ];
        let lists = lists.into_iter().filter(|(_, items): &(_, Vec<String>)| !items.is_empty());
        words.extend(lists.map(|(name, items)| format!("{name} ({})", items.join(" "))));
        words
    }
}

/// `sort A`, or `sorts A B`.
fn listed(keyword: &str, names: &[&str]) -> String {
    format!("{keyword}{} {}", if names.len() == 1 { "" } else { "s" }, names.join(" "))
}
