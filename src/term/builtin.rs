//! The operators whose meaning is not given by equations.

use super::{Meta, SortId};

/// What a built-in operator computes. One name serves integers, fractions, floats and strings wherever
/// the library overloads it; the arguments decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    /// The constant `true`.
    True,
    /// The constant `false`.
    False,
    /// `if_then_else_fi`, lazy in its branches.
    If,
    /// `_==_`
    Equal,
    /// `_=/=_`
    Unequal,
    /// `_.=._`, which tells only ground terms apart.
    GroundEqual,
    /// `_:: S`
    SortTest(SortId),

    /// `s_`. On a natural number literal it is that literal plus one.
    Successor,
    /// `-_`. On a positive integer literal it is the negative literal.
    Negate,
    /// `_/_`. On coprime integers, the second above one, it is a fraction in normal form.
    Divide,
    Add,
    Subtract,
    Multiply,
    /// `sd`
    Difference,
    Quo,
    Rem,
    Power,
    ModExp,
    Gcd,
    Lcm,
    Min,
    Max,
    Abs,
    Divides,
    BitAnd,
    BitOr,
    BitXor,
    BitNot,
    ShiftLeft,
    ShiftRight,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Floor,
    Ceiling,
    Trunc,
    Frac,

    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    /// With one argument or two.
    Atan,

    Ascii,
    Char,
    Length,
    Substr,
    Find,
    Rfind,
    UpperCase,
    LowerCase,

    /// `string`, from a quoted identifier, a float, or a rational and a base.
    ToString,
    /// `qid`
    ToQid,
    /// `float`, from a rational or a string.
    ToFloat,
    /// `rat`, from a float, or a string and a base.
    ToRat,
    /// `decFloat`
    DecFloat,
    /// `<_,_,_>`, the constructor of `decFloat`'s result.
    DecFloatTriple,
    /// The constant `notFound`.
    NotFound,
    Random,
    /// The constant `counter`, which `rewrite` replaces by 0, 1, 2 and so on.
    Counter,
    Meta(Meta),
}

impl Builtin {
    /// Whether it only builds data, so that there is nothing to compute.
    pub fn is_constructor(self) -> bool {
        matches!(self, Self::True | Self::False | Self::Successor | Self::DecFloatTriple | Self::NotFound)
    }
}

/// The library's Boolean operators whose laws the analyses use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    Not,
    And,
    Or,
    Xor,
    Implies,
    AndThen,
    OrElse,
}
