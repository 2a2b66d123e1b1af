//! The library's constructors of the meta level, found in a signature whatever they have been renamed to.

use std::sync::Arc;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::{IllFormed, Unquoted};
use crate::term::{Literal, OpId, Signature, SortId, Term};

macro_rules! makers {
    ($($variant:ident $name:literal $sorts:literal),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Maker {
            $($variant),*
        }

        /// Each with its name in the library, the sort of its result, and perhaps a sort in the kind of an argument.
        const MAKERS: &[(Maker, &str, &str)] = &[$((Maker::$variant, $name, $sorts)),*];
    };
}

#[rustfmt::skip]
makers! {
    Qids "__" "List{X} Qid", Nats "__" "List{X} Nat", QidSet "_;_" "SortSet",
    Terms "_,_" "TermList", Application "_[_]" "Term", Hole "[]" "Context",
    Assignment "_<-_" "Assignment", Substitution "_;_" "Substitution",
    Equal "_=_" "EqCondition", HasSort "_:_" "EqCondition", Matches "_:=_" "EqCondition", Rewrites "_=>_" "Condition",
    Conjunction "_/\\_" "Condition",

    Fail "fail" "Strategy", Idle "idle" "Strategy", All "all" "RuleApplication", ApplyRule "_[_]{_}" "RuleApplication",
    Top "top" "Strategy", Match "match_s.t._" "Strategy", Xmatch "xmatch_s.t._" "Strategy",
    Amatch "amatch_s.t._" "Strategy", Either "_|_" "Strategy", Then "_;_" "Strategy", OrElse "_or-else_" "Strategy",
    Plus "_+" "Strategy", Branch "_?_:_" "Strategy", Matchrew "matchrew_s.t._by_" "Strategy",
    Xmatchrew "xmatchrew_s.t._by_" "Strategy", Amatchrew "amatchrew_s.t._by_" "Strategy", Call "_[[_]]" "CallStrategy",
    One "one" "Strategy", Star "_*" "Strategy", Normal "_!" "Strategy", Not "not" "Strategy", Test "test" "Strategy",
    Try "try" "Strategy", Strategies "_,_" "StrategyList", Using "_using_" "UsingPair", Usings "_,_" "UsingPairSet",

    Subsort "subsort_<_." "SubsortDecl", Subsorts "__" "SubsortDeclSet", Attributes "__" "AttrSet",
    SortTo "sort_to_" "Renaming", OpTo "op_to_[_]" "Renaming", TypedOpTo "op_:_->_to_[_]" "Renaming",
    LabelTo "label_to_" "Renaming", StratTo "strat_to_" "Renaming", TypedStratTo "strat_:_@_to_" "Renaming",
    Renamings "_,_" "RenamingSet", Instance "_{_}" "Expression", Sum "_+_" "ModuleExpression",
    Renamed "_*(_)" "ModuleExpression", Parameter "_::_" "ParameterDecl", Parameters "_,_" "ParameterDeclList",
    Protecting "protecting_." "Import", Extending "extending_." "Import", Including "including_." "Import",
    Imports "__" "ImportList", IdHook "id-hook" "Hook", Hooks "__" "HookList",
    Assoc "assoc" "Attr", Comm "comm" "Attr", Idem "idem" "Attr", Iter "iter" "Attr", Id "id" "Attr",
    LeftId "left-id" "Attr", RightId "right-id" "Attr", Strat "strat" "Attr", Memo "memo" "Attr", Prec "prec" "Attr",
    Gather "gather" "Attr", Format "format" "Attr", Ctor "ctor" "Attr", Config "config" "Attr", Object "object" "Attr",
    Msg "msg" "Attr", Frozen "frozen" "Attr", Poly "poly" "Attr", Special "special" "Attr", Label "label" "Attr",
    Metadata "metadata" "Attr", Owise "owise" "Attr", Nonexec "nonexec" "Attr", Variant "variant" "Attr",
    Narrowing "narrowing" "Attr", Print "print" "Attr",
    Op "op_:_->_[_]." "OpDecl", Ops "__" "OpDeclSet",
    Mb "mb_:_[_]." "MembAx", Cmb "cmb_:_if_[_]." "MembAx", Memberships "__" "MembAxSet",
    Eq "eq_=_[_]." "Equation", Ceq "ceq_=_if_[_]." "Equation", Equations "__" "EquationSet",
    Rl "rl_=>_[_]." "Rule", Crl "crl_=>_if_[_]." "Rule", Rules "__" "RuleSet",
    StratDecl "strat_:_@_[_]." "StratDecl", StratDecls "__" "StratDeclSet",
    Sd "sd_:=_[_]." "StratDefinition", Csd "csd_:=_if_[_]." "StratDefinition", Definitions "__" "StratDefSet",
    Header "_{_}" "Header", Fmod "fmod_is_sorts_.____endfm" "FModule", Mod "mod_is_sorts_._____endm" "SModule",
    Fth "fth_is_sorts_.____endfth" "FTheory", Th "th_is_sorts_._____endth" "STheory",
    Smod "smod_is_sorts_._______endsm" "StratModule", Sth "sth_is_sorts_._______endsth" "StratTheory",

    SortMapping "sort_to_." "SortMapping", SortMappings "__" "SortMappingSet",
    OpMapping "op_to_." "OpMapping", TypedOpMapping "op_:_->_to_." "OpMapping", TermMapping "op_to term_." "OpMapping",
    OpMappings "__" "OpMappingSet", StratMapping "strat_to_." "StratMapping",
    TypedStratMapping "strat_:_@_to_." "StratMapping", ExprMapping "strat_to expr_." "StratMapping",
    StratMappings "__" "StratMappingSet", View "view_from_to_is___endv" "View",

    Unbounded "unbounded" "Bound", NoParent "none" "Parent", AnyType "anyType" "Type?",
    Mixfix "mixfix" "PrintOption", WithParens "with-parens" "PrintOption", Formatted "format" "PrintOption",
    Number "number" "PrintOption", Rat "rat" "PrintOption", PrintOptions "__" "PrintOptionSet",
    Filter "filter" "VariantOption", VariantOptions "__" "VariantOptionSet", DepthFirst "depthFirst" "SrewriteOption",
    Unificands "_=?_" "UnificandPair", Unification "_/\\_" "UnificationProblem",
    PatternSubject "_<=?_" "PatternSubjectPair", Matching "_/\\_" "MatchingProblem",
    Pair "{_,_}" "ResultPair", Triple "{_,_,_}" "ResultTriple", Quadruple "{_,_,_,_}" "Result4Tuple",
    MatchPair "{_,_}" "MatchPair", Unifier "{_,_}" "UnificationPair Qid", Unifiers "{_,_,_}" "UnificationTriple Qid",
    VariantTuple "{_,_,_,_,_}" "Variant Term", CountedUnifier "{_,_}" "UnificationPair Nat",
    CountedUnifiers "{_,_,_}" "UnificationTriple Nat", CountedVariant "{_,_,_,_,_}" "Variant Nat",
    TraceStep "{_,_,_}" "TraceStep", Trace "__" "Trace", Narrowed "{_,_,_,_,_,_,_}" "NarrowingApplyResult",
    NarrowingFound "{_,_,_,_,_,_}" "NarrowingSearchResult", NarrowingPath "{_,_,_,_,_,_}" "NarrowingSearchPathResult",
    NarrowingStep "{_,_,_,_,_,_,_}" "NarrowingStep", NarrowingTrace "__" "NarrowingTrace",
    NoParse "noParse" "ResultPair?", Ambiguity "ambiguity" "ResultPair?", NoStratParse "noStratParse" "Strategy?",
    StratAmbiguity "ambiguity" "Strategy?",
}

#[derive(Debug)]
pub struct Vocabulary {
    pub signature: Arc<Signature>,
    ops: Vec<Option<OpId>>,
    /// Where two are one operator, the first.
    makers: FxHashMap<OpId, Maker>,
}

impl Vocabulary {
    pub fn new(signature: &Arc<Signature>) -> Self {
        let mut named: FxHashMap<(&str, &str), Vec<OpId>> = FxHashMap::default();
        for (op, operator) in signature.ops() {
            for it in &operator.declarations {
                if let Some(key) =
                    it.provenance.library_name().zip(signature.provenance(it.range).library_name())
                {
                    named.entry(key).or_default().push(op);
                }
            }
        }
        let find = |&(_, name, sorts): &(Maker, &'static str, &'static str)| {
            let (range, argument) = sorts.split_once(' ').unwrap_or((sorts, ""));
            let takes = |op: &OpId| {
                let has = |&place: &SortId| signature.library_sort(argument, place).is_some();
                argument.is_empty() || signature.op(*op).declarations[0].domain.iter().any(has)
            };
            named.get(&(name, range))?.iter().copied().find(takes)
        };
        let ops: Vec<Option<OpId>> = MAKERS.iter().map(find).collect();
        let makers = ops.iter().zip(MAKERS).rev().filter_map(|(op, it)| Some(((*op)?, it.0))).collect();
        Self { signature: Arc::clone(signature), ops, makers }
    }

    /// Whether the signature has all of `META-LEVEL`. Nothing but [`find`](Self::find) may be asked otherwise.
    pub fn is_whole(&self) -> bool {
        let literals = &self.signature.literals;
        !self.ops.contains(&None)
            && [literals.qid, literals.zero, literals.string].iter().all(Option::is_some)
    }

    pub fn find(&self, maker: Maker) -> Option<OpId> {
        self.ops[maker as usize]
    }

    pub fn op(&self, maker: Maker) -> OpId {
        self.find(maker).expect("the vocabulary is whole")
    }

    pub fn ops(&self) -> impl Iterator<Item = OpId> {
        self.ops.iter().flatten().copied()
    }

    /// A list or a set takes any number of arguments.
    pub fn make(&self, maker: Maker, args: impl IntoIterator<Item = Term>) -> Term {
        self.signature.app(self.op(maker), args.into_iter().collect())
    }

    pub fn open<'t>(&self, term: &'t Term) -> (Option<Maker>, &'t [Term]) {
        (term.op().and_then(|op| self.makers.get(&op)).copied(), term.args())
    }

    /// The elements of a list or a set.
    pub fn items<'t>(&self, maker: Maker, term: &'t Term) -> &'t [Term] {
        let op = self.op(maker);
        if self.signature.op(op).identity() == Some(term) { &[] } else { term.operands(op) }
    }

    pub fn has(&self, set: Maker, term: &Term, wanted: Maker) -> bool {
        self.items(set, term).iter().any(|it| it.op() == self.find(wanted))
    }

    /// The library's constant of this name among the results of `op`, such as its `failure`.
    pub fn outcome(&self, op: OpId, name: &str) -> Option<OpId> {
        let signature = &self.signature;
        signature.library_op(name, |it| signature.result_kind(it) == signature.result_kind(op))
    }

    pub fn qid(&self, name: impl Into<Arc<str>>) -> Term {
        self.signature.literal(Literal::Qid(name.into())).expect("the vocabulary is whole")
    }

    pub fn qids<N: Into<Arc<str>>>(&self, maker: Maker, names: impl IntoIterator<Item = N>) -> Term {
        self.make(maker, names.into_iter().map(|name| self.qid(name)))
    }

    pub fn number(&self, value: impl Into<num_bigint::BigInt>) -> Term {
        self.signature.int(value).expect("the vocabulary is whole")
    }

    /// The fault of a term that should be `wanted`.
    pub fn unexpected(&self, term: &Term, wanted: &str) -> IllFormed {
        IllFormed::new(term, format!("this is not {wanted}"))
    }

    pub fn name<'t>(&self, term: &'t Term) -> Unquoted<&'t Arc<str>> {
        match term.as_literal() {
            Some(Literal::Qid(name)) => Ok(name),
            _ => Err(self.unexpected(term, "a quoted identifier")),
        }
    }

    pub fn names<'t>(&self, maker: Maker, term: &'t Term) -> Unquoted<Vec<&'t str>> {
        self.items(maker, term).iter().map(|it| Ok(&**self.name(it)?)).collect()
    }

    pub fn count(&self, term: &Term) -> Unquoted<u64> {
        term.as_int()
            .and_then(ToPrimitive::to_u64)
            .ok_or_else(|| self.unexpected(term, "a natural number of 64 bits"))
    }

    pub fn bound(&self, term: &Term) -> Unquoted<Option<u64>> {
        if term.op() == self.find(Maker::Unbounded) { Ok(None) } else { self.count(term).map(Some) }
    }
}
