//! The functions of the meta level that the engine computes.

use super::{Builtin, OpId, Signature};

macro_rules! functions {
    ($($variant:ident $name:literal),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Meta {
            $($variant),*
        }

        impl Meta {
            /// With the names that the library's attribute `builtin` has for them.
            pub const ALL: &[(&str, Self)] = &[$(($name, Self::$variant)),*];
        }
    };
}

#[rustfmt::skip]
functions! {
    UpTerm "up-term", DownTerm "down-term", UpModule "up-module", UpView "up-view",
    Name "name", Type "type", Tokenize "tokenize", PrintTokens "print-tokens",
    Reduce "reduce", Normalize "normalize", LeastSort "least-sort", Rewrite "rewrite", FairRewrite "fair-rewrite",
    Apply "apply", ApplyAnywhere "apply-anywhere", Match "match", MatchAnywhere "match-anywhere",
    Search "search", SearchPath "search-path", Strategy "strategy",
    SortLeq "sort-leq", SameKind "same-kind", LesserSorts "lesser-sorts", GlbSorts "glb-sorts",
    CompleteName "complete-name", Kind "kind", Kinds "kinds", MaximalSorts "maximal-sorts",
    MinimalSorts "minimal-sorts", MaximalArities "maximal-arities", WellFormed "well-formed",
    Parse "parse", Print "print", ParseStrategy "parse-strategy", PrintStrategy "print-strategy",
    Unify "unify", DisjointUnify "disjoint-unify", Variant "variant", IrredundantVariant "irredundant-variant",
    VariantUnify "variant-unify", VariantDisjointUnify "variant-disjoint-unify", VariantMatch "variant-match",
    NarrowingApply "narrowing-apply", NarrowingSearch "narrowing-search", NarrowingPath "narrowing-path",
    Narrow "narrow", Smt "smt",
}

impl Meta {
    /// Whether it runs a goal in its module, with steps of its own to look at.
    pub fn descends(self) -> bool {
        self.has_solutions() || matches!(self, Self::Reduce | Self::Rewrite | Self::FairRewrite)
    }

    /// Whether it is such a function, and its last argument is the number of a solution.
    pub fn has_solutions(self) -> bool {
        use Meta::*;
        matches!(self, Apply | ApplyAnywhere | Match | MatchAnywhere | Search | SearchPath | Strategy)
    }

    /// Whether its first argument is a module.
    pub fn takes_module(self) -> bool {
        use Meta::*;
        !matches!(self, UpTerm | DownTerm | UpModule | UpView | Name | Type | Tokenize | PrintTokens)
    }
}

impl Signature {
    pub fn meta(&self, op: OpId) -> Option<Meta> {
        if let Some(Builtin::Meta(meta)) = self.op(op).builtin { Some(meta) } else { None }
    }

    /// Whether it is one of them, or the library defines it by one.
    pub fn is_reflective(&self, op: OpId) -> bool {
        let is_derived =
            |name: &str| ["meta", "up", "applySubstitution"].iter().any(|it| name.starts_with(it));
        let operator = self.op(op);
        self.meta(op).is_some()
            || operator.builtin.is_none()
                && !operator.declarations[0].ctor
                && operator.library_name().is_some_and(is_derived)
    }
}
