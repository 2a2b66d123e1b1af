//! The value of a term under an interpretation, over known numbers or unknown ones.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::term::{Head, OpId, SortId, Term, Var};

/// Natural numbers, or multiples of a fixed fraction, and what can be said of them.
pub(super) trait Arithmetic {
    type Number: Clone;
    type Truth: Copy;

    /// So many times the least positive number.
    fn constant(value: u64) -> Self::Number;
    /// How many binary places a number has after its point. A product that needs more is ruled out.
    fn places(&self) -> usize;
    /// Whether it is known to be zero.
    fn is_zero(number: &Self::Number) -> bool;
    fn add(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    fn multiply(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    /// `a - b`, or zero if that is negative.
    fn monus(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    fn at_least(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Truth;
    fn exceeds(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Truth;
    fn all(&mut self, truths: impl IntoIterator<Item = Self::Truth>) -> Self::Truth;
    fn any(&mut self, truths: impl IntoIterator<Item = Self::Truth>) -> Self::Truth;
    /// Marks every result from now on as worthless.
    fn give_up(&mut self);
    fn has_given_up(&self) -> bool;
}

/// A sorted product of unknowns. Row `k` of argument or variable `i` is `i * dimension + k`.
pub(super) type Monomial = SmallVec<[usize; 3]>;
pub(super) type Polynomial<N> = BTreeMap<Monomial, N>;

/// A vector of polynomials, less a constant. Only a linear branch of one row has such a deficit.
#[derive(Clone, Debug)]
pub(super) struct Branch<N> {
    pub rows: Vec<Polynomial<N>>,
    pub deficit: N,
}

/// The greatest of zero and the branches. There are several only in dimension one.
pub(super) type Function<N> = Vec<Branch<N>>;

const MOST_BRANCHES: usize = 48;
const MOST_MONOMIALS: usize = 300;

/// A function with a deficit is no polynomial, so a left side is bounded from below and a right side from above.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bound {
    Lower,
    Upper,
}

impl<N> Branch<N> {
    /// The coefficients of the monomials that mention an argument.
    pub fn coefficients(&self, argument: usize) -> impl Iterator<Item = &N> {
        let dimension = self.rows.len();
        let mentions = move |monomial: &Monomial| monomial.iter().any(|x| x / dimension == argument);
        self.rows.iter().flatten().filter(move |(monomial, _)| mentions(monomial)).map(|(_, factor)| factor)
    }

    /// The coefficient of an argument's first row in the first row, which decides strict monotonicity.
    pub fn leading(&self, argument: usize) -> Option<&N> {
        self.rows[0].get([argument * self.rows.len()].as_slice())
    }
}

/// A term that stands for the lowest value that an interpretation allows the terms of a sort.
pub fn floor(sort: SortId) -> Term {
    Term::var(Var::new("", sort))
}

/// Both sides of each axiom of `op`, in a form that is not flat.
pub(super) fn axioms(op: OpId, assoc: bool, comm: bool) -> Vec<(Term, Term)> {
    const NO_SORT: SortId = SortId(u16::MAX);
    let [x, y, z] = ["x", "y", "z"].map(|name| Term::var(Var::new(name, NO_SORT)));
    let f = |a: &Term, b: &Term| Term::from_parts(Head::Op(op), vec![a.clone(), b.clone()], NO_SORT);
    let nested = [(f(&f(&x, &y), &z), f(&x, &f(&y, &z))), (f(&x, &f(&y, &z)), f(&f(&x, &y), &z))];
    nested.into_iter().filter(|_| assoc).chain(comm.then(|| (f(&x, &y), f(&y, &x)))).collect()
}

/// Gives an operator's function, and whether it is binary and folded over the operands of a flat term.
pub(super) type Functions<'a, N> = &'a dyn Fn(OpId, usize) -> (Function<N>, bool);

/// Evaluates terms and remembers their values.
pub(super) struct Evaluator<A: Arithmetic> {
    dimension: usize,
    has_deficits: bool,
    /// The lowest first row of a variable, by its sort.
    pub floors: BTreeMap<SortId, A::Number>,
    variables: FxHashMap<Var, usize>,
    values: FxHashMap<(Term, Bound), Function<A::Number>>,
}

impl<A: Arithmetic> Evaluator<A> {
    pub fn new(dimension: usize, has_deficits: bool) -> Self {
        let (floors, variables, values) = Default::default();
        Self { dimension, has_deficits, floors, variables, values }
    }

    /// Whether `left` is greater than `right` for all values of the variables, and whether it is at least as great.
    pub fn compare(
        &mut self,
        numbers: &mut A,
        functions: Functions<A::Number>,
        left: &Term,
        right: &Term,
    ) -> (A::Truth, A::Truth) {
        let left =
            self.value(numbers, functions, left, if self.has_deficits { Bound::Lower } else { Bound::Upper });
        let right = self.value(numbers, functions, right, Bound::Upper);
        let (mut greater, mut at_least) = (Vec::new(), Vec::new());
        for small in &right {
            let (strict, mut weak): (Vec<_>, Vec<_>) =
                left.iter().map(|large| dominates(numbers, large, small)).unzip();
            if self.has_deficits {
                let zero = A::constant(0);
                let vanishes: Vec<_> = small.rows[0].values().map(|n| numbers.at_least(&zero, n)).collect();
                weak.push(numbers.all(vanishes));
            }
            greater.push(numbers.any(strict));
            at_least.push(numbers.any(weak));
        }
        (numbers.all(greater), numbers.all(at_least))
    }

    fn value(
        &mut self,
        numbers: &mut A,
        functions: Functions<A::Number>,
        term: &Term,
        bound: Bound,
    ) -> Function<A::Number> {
        if let Some(known) = self.values.get(&(term.clone(), bound)) {
            return known.clone();
        }
        let mut rows = vec![Polynomial::new(); self.dimension];
        let value = match term.head() {
            Head::Op(op) if !numbers.has_given_up() => {
                let mut args: Vec<_> =
                    term.args().iter().map(|arg| self.value(numbers, functions, arg, bound)).collect();
                let (function, binary) = functions(*op, args.len());
                let further = args.split_off(if binary { 2 } else { args.len() });
                let first = apply(numbers, &function, &args, bound);
                further.into_iter().fold(first, |done, next| apply(numbers, &function, &[done, next], bound))
            }
            head => {
                if let Some(floor) = term.as_var().and_then(|var| self.floors.get(&var.sort)) {
                    rows[0].insert(Monomial::new(), floor.clone());
                }
                if let Head::Var(var) = head
                    && !var.name.is_empty()
                {
                    let next = self.variables.len();
                    let first = *self.variables.entry(var.clone()).or_insert(next) * self.dimension;
                    for (index, row) in rows.iter_mut().enumerate() {
                        row.insert(smallvec![first + index], A::constant(1 << numbers.places()));
                    }
                }
                vec![Branch { rows, deficit: A::constant(0) }]
            }
        };
        self.values.insert((term.clone(), bound), value.clone());
        value
    }
}

/// Compares coefficient by coefficient. The first row's constant decides whether the decrease is strict.
fn dominates<A: Arithmetic>(
    numbers: &mut A,
    large: &Branch<A::Number>,
    small: &Branch<A::Number>,
) -> (A::Truth, A::Truth) {
    let zero = A::constant(0);
    let mut bounds = Vec::new();
    for (high, low) in large.rows.iter().zip(&small.rows) {
        bounds
            .extend(low.iter().map(|(monomial, n)| numbers.at_least(high.get(monomial).unwrap_or(&zero), n)));
    }
    let bounded = numbers.all(bounds);
    let constant = |branch: &Branch<A::Number>| branch.rows[0].get(&Monomial::new()).unwrap_or(&zero).clone();
    let (high, low) = (constant(large), numbers.add(&constant(small), &large.deficit));
    let strict = numbers.exceeds(&high, &low);
    let weak = if A::is_zero(&large.deficit) { bounded } else { numbers.at_least(&high, &low) };
    (numbers.all([bounded, strict]), numbers.all([bounded, weak]))
}

/// A monotone function of maxima is the maximum over every choice of their branches.
fn apply<A: Arithmetic>(
    numbers: &mut A,
    function: &Function<A::Number>,
    args: &[Function<A::Number>],
    bound: Bound,
) -> Function<A::Number> {
    let mut result = Vec::new();
    for branch in function {
        let mut choices: Vec<Vec<&Branch<A::Number>>> = vec![Vec::new()];
        for (index, arg) in args.iter().enumerate() {
            let options = if branch.coefficients(index).next().is_some() { &arg[..] } else { &arg[..1] };
            if result.len() + choices.len() * options.len() > MOST_BRANCHES {
                numbers.give_up();
                return function.clone();
            }
            choices = choices
                .iter()
                .flat_map(|chosen| options.iter().map(|next| [chosen, &[next][..]].concat()))
                .collect();
        }
        result.extend(choices.iter().map(|chosen| substitute(numbers, branch, chosen, bound)));
    }
    result
}

fn substitute<A: Arithmetic>(
    numbers: &mut A,
    branch: &Branch<A::Number>,
    args: &[&Branch<A::Number>],
    bound: Bound,
) -> Branch<A::Number> {
    let dimension = branch.rows.len();
    let mut deficit = branch.deficit.clone();
    let mut rows = Vec::new();
    for row in &branch.rows {
        let mut sum = Polynomial::new();
        for (monomial, factor) in row {
            let mut product = Polynomial::from([(Monomial::new(), factor.clone())]);
            for unknown in monomial {
                let arg = args[unknown / dimension];
                product = multiply(numbers, &product, &arg.rows[unknown % dimension]);
                let owed = numbers.multiply(factor, &arg.deficit);
                deficit = numbers.add(&deficit, &owed);
            }
            product.into_iter().for_each(|(monomial, n)| accumulate(numbers, &mut sum, monomial, n));
        }
        rows.push(sum);
    }
    if bound == Bound::Upper && !A::is_zero(&deficit) {
        if let Some(constant) = rows[0].get_mut(&Monomial::new()) {
            *constant = numbers.monus(constant, &deficit);
        }
        deficit = A::constant(0);
    }
    Branch { rows, deficit }
}

fn multiply<A: Arithmetic>(
    numbers: &mut A,
    left: &Polynomial<A::Number>,
    right: &Polynomial<A::Number>,
) -> Polynomial<A::Number> {
    let mut product = Polynomial::new();
    if left.len() * right.len() > MOST_MONOMIALS {
        numbers.give_up();
        return product;
    }
    for (first, a) in left {
        for (second, b) in right {
            let mut monomial: Monomial = first.iter().chain(second).copied().collect();
            monomial.sort_unstable();
            let factor = numbers.multiply(a, b);
            accumulate(numbers, &mut product, monomial, factor);
        }
    }
    product
}

fn accumulate<A: Arithmetic>(
    numbers: &mut A,
    sum: &mut Polynomial<A::Number>,
    monomial: Monomial,
    n: A::Number,
) {
    if !A::is_zero(&n) {
        sum.entry(monomial).and_modify(|old| *old = numbers.add(old, &n)).or_insert(n);
    }
}
