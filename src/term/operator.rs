//! Operators: a name with its subsort-overloaded declarations and its attributes.

use std::sync::Arc;

use super::{Builtin, Connective, Provenance, SortId, Term, unquoted_token};

/// An operator of one signature. Identifiers follow the order of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OpId(pub u32);

impl OpId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One `op` line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub domain: Vec<SortId>,
    pub range: SortId,
    pub ctor: bool,
    pub provenance: Provenance,
}

impl Declaration {
    /// One of the user's, without `ctor`.
    pub fn new(domain: Vec<SortId>, range: SortId) -> Self {
        Self { domain, range, ctor: false, provenance: Provenance::User }
    }
}

/// Which precedences an argument place of a mixfix operator takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gather {
    /// `e`: below the operator's.
    Below,
    /// `E`: up to the operator's.
    UpTo,
    /// `&`: any.
    Any,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    pub assoc: bool,
    pub comm: bool,
    pub idem: bool,
    /// Affects reading and printing alone: `f^3(x)` is `f(f(f(x)))`.
    pub iter: bool,
    pub memo: bool,
    /// `e` with `f(e, x) = x`. `id:`, and either one-sided form with `comm`, sets both.
    pub left_identity: Option<Term>,
    /// `e` with `f(x, e) = x`.
    pub right_identity: Option<Term>,
    /// `strat` as written: arguments from 1, and 0 for the top. `None` is eager, left to right.
    pub strategy: Option<Vec<usize>>,
    /// The arguments, from 0, below which no rule applies.
    pub frozen: Vec<usize>,
    /// As written. `None` is the default for the operator's form.
    pub prec: Option<u32>,
    /// As written. `None` is the default for the operator's form.
    pub gather: Option<Vec<Gather>>,
    /// The words of `format`.
    pub format: Vec<String>,
    pub config: bool,
    pub object: bool,
    pub message: bool,
    pub bubble: Option<Arc<Bubble>>,
}

/// An operator that is written as any run of tokens, and takes those for its argument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bubble {
    pub least: usize,
    pub most: Option<usize>,
    /// The two tokens that must balance in it. Between them nothing is excluded.
    pub brackets: Option<[String; 2]>,
    pub excluded: Vec<String>,
}

impl Bubble {
    /// From the words of its hooks `Bubble` and `Exclude`.
    pub fn of(shape: &[&str], excluded: &[&str]) -> Option<Arc<Self>> {
        let ([least, most, brackets @ ..], token) = (shape, |it: &str| unquoted_token(it).to_owned()) else {
            return None;
        };
        Some(Arc::new(Self {
            least: least.parse().ok()?,
            most: most.parse::<isize>().ok()?.try_into().ok(),
            brackets: <[&str; 2]>::try_from(brackets).ok().map(|it| it.map(token)),
            excluded: excluded.iter().copied().map(token).collect(),
        }))
    }
}

/// All declarations of one name whose argument and result kinds agree.
#[derive(Clone, Debug)]
pub struct Operator {
    /// With its underscores, as in `_+_`. Tokens that would run together are parted by one space.
    pub name: String,
    /// Never empty.
    pub declarations: Vec<Declaration>,
    pub attributes: Attributes,
    pub builtin: Option<Builtin>,
    /// Whether the standard library declares it.
    pub library: bool,
}

impl Operator {
    /// An operator with one declaration and no attributes.
    pub fn new(name: impl Into<String>, domain: Vec<SortId>, range: SortId) -> Self {
        Self {
            name: name.into(),
            declarations: vec![Declaration::new(domain, range)],
            attributes: Attributes::default(),
            builtin: None,
            library: false,
        }
    }

    /// The declared arity. A flat term of an associative operator may have more arguments.
    pub fn arity(&self) -> usize {
        self.declarations[0].domain.len()
    }

    /// The name that the library gave it, whatever it has been renamed to.
    pub fn library_name(&self) -> Option<&str> {
        self.declarations.iter().find_map(|declaration| declaration.provenance.library_name())
    }

    pub fn connective(&self) -> Option<Connective> {
        Some(match self.library_name().filter(|_| self.builtin.is_none())? {
            "not_" => Connective::Not,
            "_and_" => Connective::And,
            "_or_" => Connective::Or,
            "_xor_" => Connective::Xor,
            "_implies_" => Connective::Implies,
            "_and-then_" => Connective::AndThen,
            "_or-else_" => Connective::OrElse,
            _ => return None,
        })
    }

    /// Whether a parameter declares it, so that a view decides what it computes.
    pub fn is_parameter(&self) -> bool {
        self.declarations.iter().any(|declaration| declaration.provenance == Provenance::Parameter)
    }

    /// Whether some declaration is not the library's.
    pub fn has_own_declaration(&self) -> bool {
        self.declarations.iter().any(|declaration| !declaration.provenance.is_library())
    }

    /// Whether it is one of the built-ins that exist for every kind.
    pub fn is_polymorphic(&self) -> bool {
        matches!(self.builtin, Some(Builtin::If | Builtin::Equal | Builtin::Unequal))
    }

    /// Whether it has none of `assoc`, `comm`, `idem` and an identity.
    pub fn is_free(&self) -> bool {
        let attributes = &self.attributes;
        !(attributes.assoc || attributes.comm || attributes.idem || self.identity().is_some())
    }

    /// The identity on either side.
    pub fn identity(&self) -> Option<&Term> {
        self.attributes.left_identity.as_ref().or(self.attributes.right_identity.as_ref())
    }

    /// The declared argument place that argument `index` of a flat term stands in.
    fn place(&self, index: usize) -> usize {
        if self.attributes.assoc { index.min(1) } else { index }
    }

    /// Whether rules are kept from rewriting below argument `index`, from 0.
    pub fn is_frozen(&self, index: usize) -> bool {
        let frozen = &self.attributes.frozen;
        if self.attributes.assoc || self.attributes.comm {
            !frozen.is_empty()
        } else {
            frozen.contains(&index)
        }
    }

    /// Whether argument `index`, from 0, is reduced before any equation is tried at the top.
    pub fn is_eager(&self, index: usize) -> bool {
        if self.builtin == Some(Builtin::If) {
            return index == 0;
        }
        self.names(index, |strategy| strategy.iter().take_while(|&&step| step != 0).count())
    }

    /// Whether argument `index`, from 0, is reduced in a normal form.
    pub fn is_evaluated(&self, index: usize) -> bool {
        self.names(index, <[usize]>::len)
    }

    /// Whether the first `length` steps of the strategy name an argument. Axioms make the two places alike.
    fn names(&self, index: usize, length: impl Fn(&[usize]) -> usize) -> bool {
        let Some(strategy) = &self.attributes.strategy else { return true };
        let steps = &strategy[..length(strategy)];
        if self.attributes.assoc || self.attributes.comm {
            return steps.iter().any(|&step| step != 0);
        }
        steps.contains(&(self.place(index) + 1))
    }
}
