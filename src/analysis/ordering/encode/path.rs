//! Path orderings with unknown precedence, status and argument filtering.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Encoding;
use super::symbol::Symbol;
use crate::analysis::ordering::path::{MOST_NESTING, compare_counts, embedding};
use crate::analysis::ordering::polynomial::Arithmetic;
use crate::analysis::ordering::sat::Sat;
use crate::analysis::ordering::{Bit, Order, PathOrder, Relation};
use crate::term::{OpId, Signature, Term};

/// How many pairs of terms may be encoded.
const MOST_PAIRS: usize = 200_000;

/// That one term or collection is greater than another, and that they are equivalent.
#[derive(Clone, Copy)]
struct Outcome {
    greater: Bit,
    equivalent: Bit,
}

impl Outcome {
    const UNRELATED: Self = Self { greater: Bit::FALSE, equivalent: Bit::FALSE };
    const SAME: Self = Self { greater: Bit::FALSE, equivalent: Bit::TRUE };

    fn at_least(self, sat: &mut Sat) -> Bit {
        sat.any([self.greater, self.equivalent])
    }

    fn only_if(self, sat: &mut Sat, guard: Bit) -> Self {
        Self { greater: sat.all([guard, self.greater]), equivalent: sat.all([guard, self.equivalent]) }
    }

    fn either(sat: &mut Sat, cases: &[Self]) -> Self {
        let greater = sat.any(cases.iter().map(|case| case.greater));
        Self { greater, equivalent: sat.any(cases.iter().map(|case| case.equivalent)) }
    }
}

/// The elements of a multiset, each with whether it is present.
type Elements<'t> = Vec<(&'t Term, Bit)>;

pub struct PathEncoding<'a> {
    signature: &'a Signature,
    multisets: bool,
    filtering: bool,
    symbols: BTreeMap<OpId, Rc<Symbol>>,
    precedences: FxHashMap<(OpId, OpId), Bit>,
    known: FxHashMap<(Term, Term), Outcome>,
    nesting: usize,
}

impl<'a> PathEncoding<'a> {
    pub fn new(signature: &'a Signature, multisets: bool, filtering: bool) -> Self {
        let (symbols, precedences, known) = Default::default();
        Self { signature, multisets, filtering, symbols, precedences, known, nesting: 0 }
    }

    fn symbol(&mut self, sat: &mut Sat, op: OpId) -> Rc<Symbol> {
        let new = || Rc::new(Symbol::new(sat, self.signature, op, self.multisets, self.filtering));
        Rc::clone(self.symbols.entry(op).or_insert_with(new))
    }

    /// That `f` has the higher rank. An associative operator ties with none that it is compared to.
    fn above(&mut self, sat: &mut Sat, f: OpId, g: OpId) -> Bit {
        if !self.precedences.contains_key(&(f, g)) {
            let (first, second) = (self.symbol(sat, f), self.symbol(sat, g));
            let (above, below) =
                (sat.exceeds(&first.rank, &second.rank), sat.exceeds(&second.rank, &first.rank));
            if f != g && (first.assoc || second.assoc) {
                sat.require([above, below]);
            }
            self.precedences.extend([((f, g), above), ((g, f), below)]);
        }
        self.precedences[&(f, g)]
    }

    fn kept<'t>(&mut self, sat: &mut Sat, term: &'t Term) -> Elements<'t> {
        let Some(symbol) = term.op().map(|op| self.symbol(sat, op)) else { return Vec::new() };
        term.args().iter().enumerate().map(|(index, arg)| (arg, symbol.keeps(index))).collect()
    }

    fn collapses(&mut self, sat: &mut Sat, term: &Term) -> Bit {
        term.op().map_or(Bit::FALSE, |op| self.symbol(sat, op).collapses)
    }

    fn terms(&mut self, sat: &mut Sat, left: &Term, right: &Term) -> Outcome {
        if left == right {
            return Outcome::SAME;
        }
        let key = (left.clone(), right.clone());
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        if self.nesting >= MOST_NESTING || self.known.len() >= MOST_PAIRS {
            sat.give_up();
        }
        let has_new_variable = || right.var_occurrences().any(|var| !left.has_var(var));
        if sat.has_given_up() || (!self.filtering || right.as_var().is_some()) && has_new_variable() {
            return Outcome::UNRELATED;
        }
        self.nesting += 1;
        let outcome = self.by_cases(sat, left, right);
        self.nesting -= 1;
        self.known.insert(key, outcome);
        outcome
    }

    fn by_cases(&mut self, sat: &mut Sat, left: &Term, right: &Term) -> Outcome {
        let (left_collapses, right_collapses) = (self.collapses(sat, left), self.collapses(sat, right));
        let mut cases = Vec::new();
        for (arg, kept) in self.kept(sat, left) {
            let inner = self.terms(sat, arg, right).only_if(sat, kept);
            let encloses = sat.all([!left_collapses, inner.equivalent]);
            let equivalent = sat.all([left_collapses, inner.equivalent]);
            cases.push(Outcome { greater: sat.any([inner.greater, encloses]), equivalent });
        }
        let mut dominated = Vec::new();
        for (arg, kept) in self.kept(sat, right) {
            let inner = self.terms(sat, left, arg);
            dominated.push(sat.any([!kept, inner.greater]));
            let chosen = sat.all([right_collapses, kept]);
            cases.push(inner.only_if(sat, chosen));
        }
        let dominated = sat.all(dominated);
        let by_heads = match (left.op(), right.op()) {
            (Some(f), Some(g)) if dominated != Bit::FALSE => {
                let Outcome { greater, equivalent } = self.heads(sat, (f, left), (g, right));
                Outcome { greater: sat.all([dominated, greater]), equivalent }
            }
            (Some(_), None) if right.as_var().is_none() => {
                Outcome { greater: Bit::TRUE, equivalent: Bit::FALSE }
            }
            _ => Outcome::UNRELATED,
        };
        let both_stay = sat.all([!left_collapses, !right_collapses]);
        cases.push(by_heads.only_if(sat, both_stay));
        Outcome::either(sat, &cases)
    }

    fn heads(&mut self, sat: &mut Sat, (f, left): (OpId, &Term), (g, right): (OpId, &Term)) -> Outcome {
        let (first, second) = (self.symbol(sat, f), self.symbol(sat, g));
        if f == g && first.assoc {
            return self.associative(sat, f, left, right);
        }
        let (above, below) = (self.above(sat, f, g), self.above(sat, g, f));
        let mut cases = vec![Outcome { greater: above, equivalent: Bit::FALSE }];
        if f == g || first.may_tie() && second.may_tie() {
            let as_lists = sat.all([!above, !below, !first.multiset, !second.multiset]);
            if as_lists != Bit::FALSE {
                cases.push(self.lists(sat, (&first, left), (&second, right)).only_if(sat, as_lists));
            }
            let as_multisets = sat.all([!above, !below, first.multiset, second.multiset]);
            if as_multisets != Bit::FALSE {
                let (large, small) = (self.kept(sat, left), self.kept(sat, right));
                cases.push(self.multisets(sat, large, small).only_if(sat, as_multisets));
            }
        }
        Outcome::either(sat, &cases)
    }

    fn lists(&mut self, sat: &mut Sat, (f, left): (&Symbol, &Term), (g, right): (&Symbol, &Term)) -> Outcome {
        let mut rest = Outcome::SAME;
        for turn in (0..f.turns.len().max(g.turns.len())).rev() {
            let [large, small] = [f, g].map(|symbol| symbol.turns.get(turn).map_or(&[][..], Vec::as_slice));
            let [has_large, has_small] = [large, small].map(|turn| sat.any(turn.iter().map(|&(_, bit)| bit)));
            let longer = sat.all([has_large, !has_small]);
            let mut cases = vec![Outcome { greater: longer, equivalent: sat.all([!has_large, !has_small]) }];
            for &(i, first) in large {
                for &(j, second) in small.iter().filter(|&&(j, _)| i == j || left.op() != right.op()) {
                    let meet = sat.all([first, second]);
                    cases.push(self.terms(sat, &left.args()[i], &right.args()[j]).only_if(sat, meet));
                }
            }
            let here = Outcome::either(sat, &cases);
            let later = rest.only_if(sat, here.equivalent);
            rest = Outcome { greater: sat.any([here.greater, later.greater]), equivalent: later.equivalent };
        }
        rest
    }

    /// Each element on the left either stays, equivalent to one on the right, or gives way to any smaller ones.
    fn multisets<'t>(&mut self, sat: &mut Sat, mut large: Elements<'t>, mut small: Elements<'t>) -> Outcome {
        large.retain(|(_, present)| *present != Bit::FALSE);
        small.retain(|b| {
            b.1 != Bit::FALSE && large.iter().position(|a| a == b).map(|at| large.remove(at)).is_none()
        });
        let mut covers: Vec<Vec<Bit>> = small.iter().map(|&(_, present)| vec![!present]).collect();
        let (mut gives_way, mut matched) = (Vec::new(), Vec::new());
        for (a, present) in large {
            let stays = sat.fresh();
            let (stays, goes) = (sat.all([present, stays]), sat.all([present, !stays]));
            let mut partners = Vec::new();
            for (&(b, wanted), cover) in small.iter().zip(&mut covers) {
                let outcome = self.terms(sat, a, b);
                cover.push(sat.all([goes, outcome.greater]));
                if outcome.equivalent != Bit::FALSE {
                    let chosen = sat.fresh();
                    partners.push(sat.all([chosen, stays, wanted, outcome.equivalent]));
                    cover.extend(partners.last());
                }
            }
            sat.at_most_one(Bit::TRUE, &partners);
            gives_way.push(goes);
            matched.push(sat.any(partners.into_iter().chain([!present])));
        }
        let covered: Vec<Bit> = covers.into_iter().map(|cover| sat.any(cover)).collect();
        let (covered, decreases) = (sat.all(covered), sat.any(gives_way));
        Outcome { greater: decreases, equivalent: sat.all(matched) }.only_if(sat, covered)
    }

    /// The operands of a flat term, present if their heads are above `op`, or with `variables` if they are variables.
    fn big<'t>(&mut self, sat: &mut Sat, op: OpId, term: &'t Term, variables: bool) -> Elements<'t> {
        let present = |arg: &'t Term| match arg.op() {
            Some(head) => (arg, self.above(sat, head, op)),
            None => (arg, Bit::from(variables && arg.as_var().is_some())),
        };
        term.args().iter().map(present).collect()
    }

    /// The embeddings of a flat term through operands with small heads, each with whether it is one.
    fn embeddings(&mut self, sat: &mut Sat, op: OpId, term: &Term) -> Vec<(Term, Bit)> {
        let mut found = Vec::new();
        for (index, (arg, big)) in self.big(sat, op, term, false).into_iter().enumerate() {
            for (inner, kept) in self.kept(sat, arg) {
                found.push((embedding(term, op, index, inner), sat.all([!big, kept])));
            }
        }
        found
    }

    fn associative(&mut self, sat: &mut Sat, op: OpId, left: &Term, right: &Term) -> Outcome {
        let (large, small) = (self.kept(sat, left), self.kept(sat, right));
        let operands = self.multisets(sat, large, small);
        let [big, not_small] = [false, true].map(|variables| {
            let (large, small) = (self.big(sat, op, left, variables), self.big(sat, op, right, variables));
            self.multisets(sat, large, small)
        });
        let by_count = match compare_counts(left, right) {
            Relation::Greater => Bit::TRUE,
            Relation::AtLeast => operands.greater,
            Relation::Unknown => Bit::FALSE,
        };
        let mut needs = vec![not_small.at_least(sat), sat.any([big.greater, by_count])];
        if !needs.contains(&Bit::FALSE) {
            for (inner, exists) in self.embeddings(sat, op, right) {
                let greater = self.terms(sat, left, &inner).greater;
                needs.push(sat.any([!exists, greater]));
            }
        }
        let mut ways = vec![sat.all(needs)];
        for (inner, exists) in self.embeddings(sat, op, left) {
            ways.push(self.terms(sat, &inner, right).only_if(sat, exists).at_least(sat));
        }
        // An operand that collapsed could change what the operands are.
        let stay: Vec<Bit> =
            left.args().iter().chain(right.args()).map(|arg| !self.collapses(sat, arg)).collect();
        let (stay, greater) = (sat.all(stay), sat.any(ways));
        Outcome { greater: sat.all([stay, greater]), equivalent: operands.equivalent }
    }
}

impl Encoding for PathEncoding<'_> {
    fn compare(&mut self, sat: &mut Sat, left: &Term, right: &Term) -> (Bit, Bit) {
        let outcome = self.terms(sat, left, right);
        (outcome.greater, outcome.at_least(sat))
    }

    fn regards(&mut self, sat: &mut Sat, op: OpId, index: usize) -> Bit {
        self.symbol(sat, op).keeps(index)
    }

    fn decode(&self, sat: &Sat) -> Order {
        let ranks = self.symbols.iter().map(|(&op, symbol)| (op, sat.value(&symbol.rank))).collect();
        let arguments = self.symbols.iter().map(|(&op, symbol)| (op, symbol.decode(sat))).collect();
        Order::Path(PathOrder { ranks, arguments })
    }
}
