//! The signature as tables: how each symbol's nodes are laid out, and what sort they get.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Symbol, Value};
use crate::term::{Builtin, Head, Literal, OpId, Signature, SortId, Term, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// No node: a constant, a literal or a variable.
    Leaf,
    /// A word for each argument.
    Free,
    /// Two words, and commutativity, an identity or idempotence.
    Pair,
    /// The flat arguments of an associative operator, as a balanced tree.
    Sequence,
}

#[derive(Clone, Debug)]
enum SortRule {
    /// Every term has this sort.
    Fixed(SortId),
    /// Each argument's sort selects the declarations that take it, as a bit mask. The declarations are in order
    /// from the lowest result sort, so the first that all arguments select gives the least sort.
    Masks { rows: Box<[usize]>, results: Box<[SortId]> },
    /// More declarations than a mask has bits.
    Search,
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub form: Form,
    pub arity: usize,
    pub comm: bool,
    pub idem: bool,
    /// Indices into [`Shapes::identities`].
    pub left_identity: Option<usize>,
    pub right_identity: Option<usize>,
    pub builtin: Option<Builtin>,
    /// Whether any equation, membership, strategy or built-in acts on its terms.
    pub active: bool,
    pub rank: u64,
    /// The least sort of every sequence whose elements all have it.
    pub plain_sort: Option<SortId>,
    sort: SortRule,
}

#[derive(Debug)]
pub struct Shapes {
    pub signature: Arc<Signature>,
    pub identities: Vec<Term>,
    shapes: Vec<Shape>,
    masks: Vec<u64>,
    /// For each sort, its index among those of its kind.
    local: Vec<u16>,
    /// For each sort, a row that says which sorts are below it.
    below: Vec<bool>,
    /// The sorts that every term of their kind has.
    universal: Vec<bool>,
    /// The sorts of negative integers, of zero and of positive integers.
    int_sorts: [SortId; 3],
    /// `false` and `true`.
    truth: [Value; 2],
    /// The ranks of negative integers, of zero and of positive integers.
    int_ranks: [u64; 3],
    has_plain_numbers: bool,
}

impl Shapes {
    /// `active` is indexed by symbol. Unless `total`, subjects may hold variables of a kind.
    pub fn new(signature: Arc<Signature>, active: &[bool], total: bool) -> Self {
        let sorts = &signature.sorts;
        let all = || (0..sorts.count() as u16).map(SortId);
        let mut local = vec![0; sorts.count()];
        for kind in sorts.kinds() {
            for (index, sort) in sorts.members(kind).iter().chain([&kind]).enumerate() {
                local[sort.index()] = index as u16;
            }
        }
        let literals = signature.literals;
        let truth = |value: bool| {
            let term = signature.truth(value)?;
            Some(Value::new(Symbol::of(term.op()?), term.sort()))
        };
        let mut shapes = Self {
            signature: Arc::clone(&signature),
            identities: Vec::new(),
            shapes: Vec::new(),
            masks: Vec::new(),
            local,
            below: all().flat_map(|upper| all().map(move |lower| sorts.leq(lower, upper))).collect(),
            universal: universal_sorts(&signature, total),
            int_sorts: [literals.negative, literals.zero, literals.positive]
                .map(|sort| sort.unwrap_or(SortId(0))),
            has_plain_numbers: !active[Symbol::INT.index()],
            truth: [false, true].map(|value| truth(value).unwrap_or_default()),
            int_ranks: [-1, 0, 1].map(|value| signature.rank(&Head::Literal(Literal::Int(value.into())))),
        };
        let mut rows: FxHashMap<Vec<SortId>, usize> = FxHashMap::default();
        for (index, &active) in active.iter().enumerate() {
            let symbol = Symbol(index as u32);
            let shape = match symbol.op() {
                Some(op) => shapes.operator_shape(op, &mut rows),
                None => leaf(reserved_rank(&signature, symbol)),
            };
            shapes.shapes.push(Shape { active, ..shape });
            shapes.shapes[index].plain_sort = shapes.plain_sort(symbol);
        }
        shapes
    }

    fn operator_shape(&mut self, op: OpId, rows: &mut FxHashMap<Vec<SortId>, usize>) -> Shape {
        let signature = Arc::clone(&self.signature);
        let operator = signature.op(op);
        let attributes = &operator.attributes;
        let mut identity = |term: &Option<Term>| {
            self.identities.push(term.clone()?);
            Some(self.identities.len() - 1)
        };
        Shape {
            form: match operator.arity() {
                0 => Form::Leaf,
                _ if operator.is_free() => Form::Free,
                _ if attributes.assoc => Form::Sequence,
                _ => Form::Pair,
            },
            arity: operator.arity(),
            comm: attributes.comm,
            idem: attributes.idem && !attributes.assoc,
            left_identity: identity(&attributes.left_identity),
            right_identity: identity(&attributes.right_identity),
            builtin: operator.builtin,
            active: false,
            rank: signature.rank(&Head::Op(op)),
            plain_sort: None,
            sort: self.sort_rule(op, rows),
        }
    }

    fn plain_sort(&self, symbol: Symbol) -> Option<SortId> {
        let op = symbol.op().filter(|_| self.of(symbol).form == Form::Sequence)?;
        let (sorts, ranges) =
            (&self.signature.sorts, self.signature.op(op).declarations.iter().map(|it| it.range));
        let is_plain = |&upper: &SortId| {
            let below = || sorts.members(upper).iter().copied().filter(move |&it| sorts.leq(it, upper));
            !sorts.is_kind(upper) && below().all(|a| below().all(|b| self.sort_of_two(symbol, a, b) == upper))
        };
        ranges.filter(|&it| sorts.members(it).len() <= 64).find(is_plain)
    }

    /// For each sort, whether it is below this one.
    #[inline(always)]
    pub fn below(&self, upper: SortId) -> &[bool] {
        &self.below[upper.index() * self.local.len()..]
    }

    fn sort_rule(&mut self, op: OpId, known: &mut FxHashMap<Vec<SortId>, usize>) -> SortRule {
        let signature = Arc::clone(&self.signature);
        let (sorts, operator) = (&signature.sorts, signature.op(op));
        let mut declarations: Vec<(Vec<SortId>, SortId)> = operator
            .declarations
            .iter()
            .map(|declaration| (declaration.domain.clone(), declaration.range))
            .collect();
        match declarations.as_slice() {
            _ if operator.arity() == 0 => return SortRule::Fixed(signature.least_sort(op, &[])),
            [(domain, range)] if domain.iter().all(|&sort| self.is_universal(sort)) => {
                return SortRule::Fixed(*range);
            }
            _ => {}
        }
        if operator.attributes.comm {
            let swapped =
                declarations.iter().map(|(domain, range)| (domain.iter().rev().copied().collect(), *range));
            declarations.extend(swapped.collect::<Vec<_>>());
        }
        if declarations.len() >= u64::BITS as usize {
            return SortRule::Search;
        }
        let kind = signature.result_kind(op);
        let height =
            |range: SortId| sorts.members(kind).iter().filter(|&&upper| sorts.leq(range, upper)).count();
        declarations.sort_by_cached_key(|(_, range)| Reverse(height(*range)));
        declarations
            .push(((0..operator.arity()).map(|index| signature.argument_kind(op, index)).collect(), kind));
        let rows = (0..operator.arity()).map(|index| {
            let places: Vec<SortId> = declarations.iter().map(|(domain, _)| domain[index]).collect();
            *known.entry(places).or_insert_with_key(|places| {
                let (start, kind) = (self.masks.len(), sorts.kind(places[0]));
                let mask = |&sort: &SortId| {
                    places.iter().rev().fold(0, |mask, &place| mask << 1 | u64::from(sorts.leq(sort, place)))
                };
                self.masks.extend(sorts.members(kind).iter().chain([&kind]).map(mask));
                start
            })
        });
        SortRule::Masks {
            rows: rows.collect(),
            results: declarations.iter().map(|(_, range)| *range).collect(),
        }
    }

    #[inline(always)]
    pub fn of(&self, symbol: Symbol) -> &Shape {
        &self.shapes[symbol.index()]
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.shapes.len() as u32).map(Symbol)
    }

    /// The sort of every term of `symbol`, if they all have the same.
    pub fn fixed_sort(&self, symbol: Symbol) -> Option<SortId> {
        if let SortRule::Fixed(sort) = self.of(symbol).sort { Some(sort) } else { None }
    }

    /// The least sort of `symbol` on as many arguments as it is declared with.
    #[inline]
    pub fn sort(&self, symbol: Symbol, arguments: &[Value]) -> SortId {
        match &self.of(symbol).sort {
            SortRule::Fixed(sort) => *sort,
            SortRule::Masks { rows, results } => {
                let mut mask = u64::MAX;
                for (row, argument) in rows.iter().zip(arguments) {
                    mask &= self.masks[row + usize::from(self.local[argument.sort().index()])];
                }
                results[mask.trailing_zeros() as usize]
            }
            SortRule::Search => self.search_sort(symbol, arguments),
        }
    }

    /// The same for a binary operator.
    #[inline(always)]
    pub fn sort_of_two(&self, symbol: Symbol, left: SortId, right: SortId) -> SortId {
        match &self.of(symbol).sort {
            SortRule::Fixed(sort) => *sort,
            SortRule::Masks { rows, results } => {
                let mask = |row: usize, sort: SortId| self.masks[row + usize::from(self.local[sort.index()])];
                results[(mask(rows[0], left) & mask(rows[1], right)).trailing_zeros() as usize]
            }
            SortRule::Search => {
                self.search_sort(symbol, &[Value::NONE.with_sort(left), Value::NONE.with_sort(right)])
            }
        }
    }

    #[cold]
    fn search_sort(&self, symbol: Symbol, arguments: &[Value]) -> SortId {
        let sorts: Vec<SortId> = arguments.iter().map(|argument| argument.sort()).collect();
        self.signature.least_sort(symbol.op().expect("only operators have declarations"), &sorts)
    }

    #[inline(always)]
    pub fn leq(&self, lower: SortId, upper: SortId) -> bool {
        self.below[upper.index() * self.local.len() + lower.index()]
    }

    /// Whether every term of its kind has this sort, so that it need not be checked.
    pub fn is_universal(&self, sort: SortId) -> bool {
        self.universal[sort.index()]
    }

    /// Whether no statement acts on integers, so that each is a normal form.
    #[inline(always)]
    pub fn has_plain_numbers(&self) -> bool {
        self.has_plain_numbers
    }

    #[inline(always)]
    pub fn small(&self, value: i64) -> Option<Value> {
        Some(Value::int(value)?.with_sort(self.int_sorts[(value.signum() + 1) as usize]))
    }

    #[inline(always)]
    pub fn truth(&self, value: bool) -> Value {
        self.truth[usize::from(value)]
    }

    #[inline(always)]
    pub fn int_rank(&self, signum: i64) -> u64 {
        self.int_ranks[(signum + 1) as usize]
    }
}

fn leaf(rank: u64) -> Shape {
    Shape {
        form: Form::Leaf,
        arity: 0,
        comm: false,
        idem: false,
        left_identity: None,
        right_identity: None,
        builtin: None,
        active: false,
        rank,
        plain_sort: None,
        sort: SortRule::Search,
    }
}

fn reserved_rank(signature: &Signature, symbol: Symbol) -> u64 {
    let example = match symbol {
        Symbol::FLOAT => crate::term::Float::new(0.0).map(Literal::Float).map(Head::Literal),
        Symbol::STRING => Some(Head::Literal(Literal::String(Arc::default()))),
        Symbol::QID => Some(Head::Literal(Literal::Qid(Arc::default()))),
        Symbol::VAR => Some(Head::Var(Var::new("", SortId(0)))),
        _ => None,
    };
    example.map_or(0, |head| signature.rank(&head))
}

/// The kinds, and the top sort of each kind that has just one and no error terms.
fn universal_sorts(signature: &Signature, total: bool) -> Vec<bool> {
    let sorts = &signature.sorts;
    let mut universal: Vec<bool> = (0..sorts.count() as u16)
        .map(SortId)
        .map(|sort| {
            sorts.is_kind(sort) || total && sorts.members(sort).iter().all(|&other| sorts.leq(other, sort))
        })
        .collect();
    let mut changed = total;
    while std::mem::take(&mut changed) {
        for (op, operator) in signature.ops() {
            let is_total = operator.declarations.iter().any(|declaration| {
                !sorts.is_kind(declaration.range)
                    && declaration.domain.iter().all(|sort| universal[sort.index()])
            });
            if !is_total {
                for sort in sorts.members(signature.result_kind(op)) {
                    changed |= std::mem::take(&mut universal[sort.index()]);
                }
            }
        }
    }
    universal
}
