//! Modules and views as they are written, before any name is looked up or any term is parsed.

use std::sync::Arc;

use crate::syntax::Token;
use crate::syntax::mixfix::Relation;
use crate::term::{Attributes, Builtin, LiteralSorts, SortId};
use crate::theory::Span;

pub type Name = Arc<str>;

/// What the opening keyword allows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flavor {
    pub theory: bool,
    pub rules: bool,
    pub objects: bool,
    pub strategies: bool,
}

impl Flavor {
    /// The flavor that a keyword opens, and the keyword that closes it.
    pub fn opened_by(keyword: &str) -> Option<(Self, &'static str)> {
        let end = match keyword {
            "fmod" => "endfm",
            "obj" => "endo",
            "mod" => "endm",
            "omod" => "endom",
            "smod" => "endsm",
            "fth" => "endfth",
            "th" => "endth",
            "oth" => "endoth",
            "sth" => "endsth",
            _ => return None,
        };
        let flavor = Self {
            theory: keyword.ends_with("th"),
            rules: !keyword.starts_with('f') && keyword != "obj",
            objects: matches!(keyword, "omod" | "oth"),
            strategies: keyword.starts_with('s'),
        };
        Some((flavor, end))
    }
}

#[derive(Clone, Debug)]
pub struct SortName {
    pub name: Name,
    /// Whether the sort's kind is meant.
    pub kind: bool,
    /// A renaming keeps it, so its text is the name that the sort was declared with.
    pub span: Span,
}

/// The name of one class of literals, and where a signature keeps their least sort.
pub type LiteralClass = (&'static str, fn(&mut LiteralSorts) -> &mut Option<SortId>);

/// Where an operator's meaning comes from.
#[derive(Clone, Debug, Default)]
pub enum Meaning {
    #[default]
    Statements,
    Builtin(Builtin),
    /// The declaration stands for all the literals of a class.
    Literals(LiteralClass),
    /// A `special` hook at this place, and whether it makes data.
    Hook(Span, bool),
}

#[derive(Clone, Debug)]
pub struct Identity {
    pub left: bool,
    pub right: bool,
    pub tokens: Vec<Token>,
}

/// What stands in the brackets of an operator's declaration.
#[derive(Clone, Debug, Default)]
pub struct OpAttributes {
    /// Those that all declarations of one operator share, but for the identity.
    pub shared: Attributes,
    pub identity: Option<Identity>,
    pub ctor: bool,
    pub ditto: bool,
    /// A constant of a theory that is named `X$c` in a parameter `X`.
    pub pconst: bool,
    /// The places that take any kind, as indices into [`OpDeclaration::sorts`].
    pub poly: Vec<usize>,
    pub meaning: Meaning,
    /// With its quotes.
    pub metadata: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct OpDeclaration {
    pub name: String,
    /// The name before any renaming.
    pub first_name: Name,
    /// The arguments, then the result.
    pub sorts: Vec<SortName>,
    pub attributes: OpAttributes,
    pub span: Span,
}

/// What a module adds to the signatures that it imports.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub sorts: Vec<SortName>,
    /// Pairs of a lower and an upper sort.
    pub subsorts: Vec<(SortName, SortName)>,
    pub ops: Vec<OpDeclaration>,
    pub strategies: Vec<StrategyDeclaration>,
}

#[derive(Clone, Debug)]
pub struct StrategyDeclaration {
    pub name: Name,
    /// Those of its arguments.
    pub sorts: Vec<SortName>,
    /// The sort that it applies to, which decides nothing.
    pub subject: SortName,
}

pub type Variables = Vec<(Name, SortName)>;

#[derive(Clone, Debug)]
pub struct StatementText {
    pub relation: Relation,
    pub conditional: bool,
    pub label: Option<String>,
    pub body: Vec<Token>,
    pub owise: bool,
    pub variant: bool,
    pub nonexec: bool,
    pub narrowing: bool,
    /// Marked `dnt`: its objects are not to be completed.
    pub verbatim: bool,
    pub prints: Option<Arc<[String]>>,
    pub metadata: Option<Name>,
    pub span: Span,
}

impl StatementText {
    pub const ATTRIBUTES: &[&str] =
        &["owise", "otherwise", "nonexec", "label", "metadata", "variant", "narrowing", "print", "dnt"];
}

/// One item of a renaming or of a view.
#[derive(Clone, Debug)]
pub enum MapItem {
    Sort(SortName, SortName),
    Op {
        from: String,
        sorts: Option<Vec<SortName>>,
        to: String,
        syntax: Box<Attributes>,
        span: Span,
    },
    Label(Name, Name),
    Strategy {
        from: Name,
        sorts: Option<Vec<SortName>>,
        to: Name,
        span: Span,
    },
    /// `strat s(X) to expr e`, in a view.
    Expression {
        from: Vec<Token>,
        to: Vec<Token>,
        span: Span,
    },
    /// `op f(X) to term t`, in a view.
    Term {
        from: Vec<Token>,
        to: Vec<Token>,
        span: Span,
    },
}

/// A view or a parameter, with the arguments of a parameterised view.
#[derive(Clone, Debug)]
pub struct ArgumentText {
    pub name: Name,
    pub arguments: Vec<Vec<ArgumentText>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Form {
    Named(Name),
    Sum(Vec<Expression>),
    Renamed(Box<Expression>, Vec<MapItem>),
    Instance(Box<Expression>, Vec<ArgumentText>),
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub form: Form,
    pub span: Span,
}

/// What modules and views both begin with.
#[derive(Clone, Debug)]
pub struct Header {
    pub name: Name,
    pub parameters: Vec<(Name, Expression)>,
    /// The name's place.
    pub span: Span,
    pub library: bool,
}

/// The keyword of an import. It changes no result, and only the meta level shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Protecting,
    Extending,
    Including,
}

#[derive(Debug)]
pub struct ModuleText {
    pub header: Header,
    pub flavor: Flavor,
    /// The modules that `set include` and the like had turned on.
    pub automatic: Vec<Name>,
    pub imports: Vec<(Mode, Expression)>,
    pub declarations: Declarations,
    pub variables: Variables,
    pub statements: Vec<StatementText>,
    /// Its `sd` and `csd`.
    pub definitions: Vec<StatementText>,
    /// The sentences that could not be read, and why.
    pub unread: Vec<(Span, String)>,
    /// From the opening keyword to the closing one.
    pub span: Span,
}

#[derive(Debug)]
pub struct ViewText {
    pub header: Header,
    pub from: Expression,
    pub to: Expression,
    pub variables: Variables,
    pub items: Vec<MapItem>,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Module(Arc<ModuleText>),
    View(Arc<ViewText>),
}

impl Definition {
    pub fn header(&self) -> &Header {
        match self {
            Self::Module(module) => &module.header,
            Self::View(view) => &view.header,
        }
    }

    /// Whether both are one text, read twice under the same settings. Files that load each other often are.
    pub fn is_same(&self, other: &Self) -> bool {
        let (this, that) = (&self.header().span, &other.header().span);
        let same_imports = match (self, other) {
            (Self::Module(this), Self::Module(that)) => this.automatic == that.automatic,
            _ => true,
        };
        Arc::ptr_eq(&this.source, &that.source) && this.range == that.range && same_imports
    }
}
