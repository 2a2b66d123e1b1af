//! From written terms to terms: looking names up, and checking arities and sorts.

use std::sync::Arc;

use nom::multi::separated_list1;
use nom::sequence::terminated;
use rustc_hash::FxHashMap;

use super::lexer::{Dialect, respelt};
use super::written::{Condition, Node, Relation, Written};
use crate::syntax::parse::{Parsing, Tokens, among, end, keyed, run};
use crate::syntax::{Diagnostic, Severity, TermReader, nearest};
use crate::term::{Notation, OpId, Signature, SortId, Term, Var};
use crate::theory::{Fragment, Source};

pub type Variables = FxHashMap<Arc<str>, Var>;

/// The operators of this name. In ARI a name may be written with or without bars.
pub fn named<'s>(signature: &'s Signature, name: &str) -> &'s [OpId] {
    match signature.ops_named(name) {
        [] if signature.notation == Notation::Parenthesised => signature.ops_named(&respelt(name)),
        ops => ops,
    }
}

/// The names that one statement or one typed term can use.
pub struct Scope<'s> {
    signature: &'s Signature,
    source: &'s Arc<Source>,
    declared: &'s Variables,
    /// Whether a name that is not declared is a variable, of the sort that its place asks for.
    open: bool,
    local: Variables,
}

impl<'s> Scope<'s> {
    pub fn new(
        signature: &'s Signature,
        source: &'s Arc<Source>,
        declared: &'s Variables,
        open: bool,
    ) -> Self {
        Self { signature, source, declared, open, local: Variables::default() }
    }

    /// Two terms of one sort.
    pub fn pair(&mut self, left: &Written, right: &Written) -> Result<(Term, Term), Diagnostic> {
        let sides = if self.leaf(left.root())?.is_none() && left.root().arity == 0 {
            let right = self.term(right, None)?;
            (self.term(left, Some(right.sort()))?, right)
        } else {
            let left = self.term(left, None)?;
            let right = self.term(right, Some(left.sort()))?;
            (left, right)
        };
        if sides.0.sort() == sides.1.sort() {
            return Ok(sides);
        }
        let mark = |written: &Written| self.source.span(written.root().range.clone());
        let has = |term: &Term| format!("this has sort `{}`", self.signature.sorts.name(term.sort()));
        let error = Diagnostic::new(Severity::Error, "the two sides have different sorts");
        Err(error.label(mark(right), has(&sides.1)).label(mark(left), has(&sides.0)))
    }

    pub fn fragment(&mut self, condition: &Condition) -> Result<Fragment, Diagnostic> {
        let (left, right) = self.pair(&condition.left, &condition.right)?;
        Ok((condition.relation)(left, right))
    }

    /// `sort` is for a term that is a new variable and nothing else.
    pub fn term(&mut self, written: &Written, sort: Option<SortId>) -> Result<Term, Diagnostic> {
        // A new variable has no value until its parent tells its sort.
        let mut values: Vec<(&Node, Option<Term>)> = Vec::new();
        for node in &written.0 {
            let value = if node.arity == 0 {
                self.leaf(node)?
            } else {
                let first = values.len() - node.arity;
                let term = self.apply(node, &values[first..])?;
                values.truncate(first);
                Some(term)
            };
            values.push((node, value));
        }
        let (root, value) = values.pop().expect("a term has a root");
        let first = self.signature.sorts.declared().next();
        let only = first.filter(|_| self.signature.sorts.declared().nth(1).is_none());
        match (value, sort.or(only)) {
            (Some(term), _) => Ok(term),
            (None, Some(sort)) => Ok(self.variable(root, sort)),
            (None, None) => Err(self.error(root, format!("nothing tells the sort of `{}`", root.name.text))),
        }
    }

    fn leaf(&self, node: &Node) -> Result<Option<Term>, Diagnostic> {
        let name = &*node.name.text;
        if node.arity > 0 {
            return Ok(None);
        }
        if let Some(var) = self.local(name).or_else(|| self.declared.get(name)) {
            return Ok(Some(Term::var(var.clone())));
        }
        if self.open && named(self.signature, name).is_empty() {
            return Ok(None);
        }
        Ok(Some(self.signature.app(self.operator(node, &[])?, Vec::new())))
    }

    fn local(&self, name: &str) -> Option<&Var> {
        let quotes = self.signature.notation == Notation::Parenthesised && !self.local.is_empty();
        self.local.get(name).or_else(|| quotes.then(|| self.local.get(&*respelt(name))).flatten())
    }

    fn variable(&mut self, node: &Node, sort: SortId) -> Term {
        if let Some(var) = self.local(&node.name.text) {
            return Term::var(var.clone());
        }
        let name = Arc::clone(&node.name.text);
        let var = Var::new(Arc::clone(&name), sort);
        self.local.insert(name, var.clone());
        Term::var(var)
    }

    fn apply(&mut self, node: &Node, values: &[(&Node, Option<Term>)]) -> Result<Term, Diagnostic> {
        let (signature, op) = (self.signature, self.operator(node, values)?);
        let domain = &signature.op(op).declarations[0].domain;
        let mut args = Vec::with_capacity(values.len());
        for (index, (argument, value)) in values.iter().enumerate() {
            let wanted = domain[index.min(domain.len() - 1)];
            let term = value.clone().unwrap_or_else(|| self.variable(argument, wanted));
            if term.sort() != wanted {
                let (name, sorts) = (&*node.name.text, &signature.sorts);
                let (wanted, found) = (sorts.name(wanted), sorts.name(term.sort()));
                let message = format!(
                    "argument {} of `{name}` must have sort `{wanted}`, and has `{found}`",
                    index + 1
                );
                return Err(Diagnostic::error(self.source.span(argument.range.clone()), message));
            }
            args.push(term);
        }
        Ok(signature.app(op, args))
    }

    /// Of the operators with this name and arity, the one that takes these sorts, else the first.
    fn operator(&self, node: &Node, values: &[(&Node, Option<Term>)]) -> Result<OpId, Diagnostic> {
        let (name, signature) = (&*node.name.text, self.signature);
        let takes = |op: &OpId| {
            let operator = signature.op(*op);
            operator.arity() == node.arity || operator.attributes.assoc && node.arity > 2
        };
        let fits = |op: &OpId| {
            let mut places = values.iter().zip(&signature.op(*op).declarations[0].domain);
            places.all(|((_, value), &sort)| value.as_ref().is_none_or(|term| term.sort() == sort))
        };
        let ops = named(self.signature, name);
        let mut candidates = ops.iter().copied().filter(takes);
        if let Some(op) = candidates.clone().find(fits).or_else(|| candidates.next()) {
            return Ok(op);
        }
        if let Some(&op) = ops.first() {
            let arity = signature.op(op).arity();
            let plural = if arity == 1 { "" } else { "s" };
            return Err(
                self.error(node, format!("`{name}` takes {arity} argument{plural}, and has {}", node.arity))
            );
        }
        if self.declared.contains_key(name) || self.local.contains_key(name) {
            return Err(self.error(node, format!("`{name}` is a variable, and takes no arguments")));
        }
        let error = self.error(node, format!("`{name}` is not declared"));
        let variables = self.declared.keys().map(|name| &**name).filter(|_| node.arity == 0);
        Err(match nearest(name, signature.ops().map(|(_, operator)| &*operator.name).chain(variables)) {
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None => error,
        })
    }

    fn error(&self, node: &Node, message: String) -> Diagnostic {
        Diagnostic::error(self.source.span(node.name.range.clone()), message)
    }
}

/// Reads typed terms. In ARI and COPS a name that the system does not have is a variable.
pub struct Reader {
    pub signature: Arc<Signature>,
    pub dialect: Dialect,
    pub variables: Variables,
}

impl Reader {
    /// `read` is given the tokens in each dialect that the text may be in. Its outer error is one of syntax.
    fn typed<T>(
        &self,
        source: &Arc<Source>,
        signs: &[&str],
        read: impl Fn(Dialect, Tokens) -> Result<Result<T, Diagnostic>, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let parsing = Parsing::of_text(source);
        let attempt = |dialect: Dialect| read(dialect, parsing.input(&dialect.lex(&source.text, signs)));
        match attempt(self.dialect) {
            Err(_) if self.dialect.is_lisp() && !source.text.trim_start().starts_with('(') => {
                attempt(Dialect::AriWithCommas)?
            }
            result => result?,
        }
    }

    fn scope<'s>(&'s self, source: &'s Arc<Source>, vars: &[Var]) -> Scope<'s> {
        let mut scope = Scope::new(&self.signature, source, &self.variables, self.dialect != Dialect::Rec);
        scope.local.extend(vars.iter().map(|var| (Arc::clone(&var.name), var.clone())));
        scope
    }
}

impl TermReader for Reader {
    fn term(&self, source: &Arc<Source>, vars: &[Var]) -> Result<Term, Diagnostic> {
        self.typed(source, &[], |dialect, input| {
            let (_, written) = run(terminated(dialect.term(), end("the end of the term")), input)?;
            Ok(self.scope(source, vars).term(&written, None))
        })
    }

    fn condition(&self, source: &Arc<Source>, vars: &[Var]) -> Result<Vec<Fragment>, Diagnostic> {
        const SIGNS: [(&str, Relation); 6] = [
            ("<>", Fragment::Differ),
            ("=/=", Fragment::Differ),
            (":=", Fragment::Match),
            ("=>", Fragment::Rewrite),
            ("==", Fragment::Equal),
            ("=", Fragment::Equal),
        ];
        let signs: Vec<&str> = SIGNS.iter().map(|(sign, _)| *sign).chain([",", "/\\", "and-if"]).collect();
        self.typed(source, &signs, |dialect, input| {
            let fragments =
                separated_list1(among(&[",", "/\\", "and-if"]), dialect.condition(keyed("`=`", &SIGNS)));
            let (_, written) = run(terminated(fragments, end("the end of the term")), input)?;
            let mut scope = self.scope(source, vars);
            Ok(written.iter().map(|condition| scope.fragment(condition)).collect())
        })
    }
}
