//! Finite models of rewriting, found by SAT. What is false in one cannot be derived.
//!
//! A model gives each operator a monotone function on a small preorder, such that every step goes down.

use rustc_hash::FxHashMap;

use super::Claim;
use super::kernel::Rule;
use super::ordering::{Bit, Effort, Sat};
use crate::term::{Builtin, Head, OpId, Operator, Signature, Term, Var};
use crate::theory::{Budget, Fragment};

/// Fragments that imply a step, or that never hold together.
struct Clause<'a> {
    premises: &'a [Fragment],
    step: Option<[&'a Term; 2]>,
    vars: Vec<Var>,
}

impl<'a> Clause<'a> {
    fn new(premises: &'a [Fragment], step: Option<[&'a Term; 2]>) -> Self {
        let mut clause = Self { premises, step, vars: Vec::new() };
        clause.vars = clause.terms().flat_map(Term::var_occurrences).cloned().collect();
        clause.vars.sort_unstable();
        clause.vars.dedup();
        clause
    }

    fn terms(&self) -> impl Iterator<Item = &'a Term> + use<'a> {
        self.premises.iter().flat_map(Fragment::terms).chain(self.step.into_iter().flatten())
    }

    /// Each way to give the variables values below `size`, as a function of the variable.
    fn valuations(&self, size: usize) -> impl Iterator<Item = impl Fn(&Var) -> usize> {
        let count = size.pow(self.vars.len() as u32);
        let place = |var: &Var| self.vars.binary_search(var).expect("it is the clause's") as u32;
        (0..count).map(move |code| move |var: &Var| code / size.pow(place(var)) % size)
    }
}

/// What a fragment says of the values of its sides.
enum Demand<'a> {
    Reaches(&'a Term, &'a Term),
    Meet(&'a Term, &'a Term),
}

fn demand(fragment: &Fragment) -> Option<Demand<'_>> {
    match fragment {
        Fragment::Rewrite(from, to) | Fragment::Match(to, from) => Some(Demand::Reaches(from, to)),
        Fragment::Equal(a, b) | Fragment::Join(a, b) => Some(Demand::Meet(a, b)),
        Fragment::Differ(..) | Fragment::Sort(..) | Fragment::Convertible(..) => None,
    }
}

/// The rows of a table that differ in one argument, with the two values of that argument.
fn neighbours(size: usize, rows: usize) -> impl Iterator<Item = ([usize; 2], [usize; 2])> {
    let strides =
        std::iter::successors(Some(1), move |stride| Some(stride * size)).take_while(move |&it| it < rows);
    strides.flat_map(move |stride| {
        (0..rows * size).map(move |code| {
            let (row, other) = (code / size, code % size);
            let own = row / stride % size;
            ([row, row + other * stride - own * stride], [own, other])
        })
    })
}

pub struct Model {
    size: usize,
    /// Whether `i` reaches `j`, at `i * size + j`.
    reaches: Vec<bool>,
    /// For each operator its values, the first argument being the most significant digit of the row.
    tables: Vec<(OpId, Vec<usize>)>,
}

impl Model {
    /// A model of `size` elements of `rules` in which no values satisfy `condition`. It is checked by plain code.
    /// There is none where axioms or built-ins take part, or the formula would be too large for `effort`.
    pub fn refuting(
        signature: &Signature,
        rules: &[&Rule],
        condition: &[Fragment],
        size: usize,
        effort: Effort,
        budget: &Budget,
    ) -> Option<Self> {
        let steps = rules.iter().map(|rule| Clause::new(&rule.condition, Some([&rule.left, &rule.right])));
        let clauses: Vec<Clause> = steps.chain([Clause::new(condition, None)]).collect();
        let mut cost = 0.0;
        for clause in &clauses {
            for part in clause.terms().flat_map(Term::subterms).filter(|part| part.as_var().is_none()) {
                let operator = signature.op(part.op()?);
                let open = part.args().iter().filter(|arg| arg.as_var().is_none()).count();
                let exponent = (clause.vars.len() + open + 1).max(part.args().len() + 2);
                cost += (size as f64).powi(exponent as i32);
                if !operator.is_free()
                    || operator.is_parameter()
                    || operator.builtin.is_some_and(|it| !matches!(it, Builtin::True | Builtin::False))
                    || cost > 2.0 * effort.clauses as f64
                {
                    return None;
                }
            }
        }
        let mut encoder = Encoder::new(size, Sat::new(effort, 0, budget));
        clauses.iter().for_each(|clause| encoder.require(clause));
        let model = encoder.sat.solve(&[]).ok()?.then(|| encoder.decode())?;
        (model.is_monotone_preorder() && clauses.iter().all(|clause| model.satisfies(clause)))
            .then_some(model)
    }

    fn goes(&self, from: usize, to: usize) -> bool {
        self.reaches[from * self.size + to]
    }

    fn is_monotone_preorder(&self) -> bool {
        let all = || 0..self.size;
        let transitive = |a, b| !self.goes(a, b) || all().all(|c| !self.goes(b, c) || self.goes(a, c));
        let monotone = |table: &[usize]| {
            let mut rows = neighbours(self.size, table.len());
            rows.all(|([a, b], [from, to])| !self.goes(from, to) || self.goes(table[a], table[b]))
        };
        all().all(|a| self.goes(a, a) && all().all(|b| transitive(a, b)))
            && self.tables.iter().all(|it| monotone(&it.1))
    }

    fn value(&self, term: &Term, valuation: &impl Fn(&Var) -> usize) -> usize {
        term.fold(
            |part| part.as_var().map(valuation),
            |part, args| {
                let table = self
                    .tables
                    .iter()
                    .find(|(op, _)| Some(*op) == part.op())
                    .expect("every operator is encoded");
                table.1[args.into_iter().fold(0, |row, arg| row * self.size + arg)]
            },
        )
    }

    fn satisfies(&self, clause: &Clause) -> bool {
        clause.valuations(self.size).all(|valuation| {
            let value = |term| self.value(term, &valuation);
            let holds = |demand| match demand {
                Demand::Reaches(from, to) => self.goes(value(from), value(to)),
                Demand::Meet(a, b) => {
                    (0..self.size).any(|c| self.goes(value(a), c) && self.goes(value(b), c))
                }
            };
            !clause.premises.iter().filter_map(demand).all(holds)
                || clause.step.is_some_and(|[left, right]| self.goes(value(left), value(right)))
        })
    }

    /// The preorder and the tables.
    pub fn describe(&self, signature: &Signature) -> Vec<Claim> {
        let pairs = (0..self.size * self.size).map(|code| (code / self.size, code % self.size));
        let steps: Vec<String> =
            pairs.filter(|&(a, b)| a != b && self.goes(a, b)).map(|(a, b)| format!("{a} → {b}")).collect();
        let head = match steps.is_empty() {
            true => "no step changes the value of a term".into(),
            false => format!("a step keeps the value of a term, or takes {}", steps.join(", ")),
        };
        let tables = self.tables.iter().map(|(op, values)| self.table(signature.op(*op), values));
        [format!("the values are 0 to {}, and {head}", self.size - 1)]
            .into_iter()
            .chain(tables)
            .map(Claim::new)
            .collect()
    }

    /// The entries that differ from the most frequent value, and that value.
    fn table(&self, operator: &Operator, values: &[usize]) -> String {
        let name = &operator.name;
        let count = |value: &usize| values.iter().filter(|other| *other == value).count();
        let usual = (0..self.size).max_by_key(count).unwrap_or(0);
        let entry = |(row, value): (usize, &usize)| {
            let digit = |place: u32| (row / self.size.pow(place) % self.size).to_string();
            let args: Vec<String> = (0..operator.arity() as u32).rev().map(digit).collect();
            format!("{name}({}) = {value}", args.join(", "))
        };
        let entries: Vec<String> = values.iter().enumerate().filter(|it| *it.1 != usual).map(entry).collect();
        match (operator.arity(), entries.is_empty()) {
            (0, _) => format!("{name} = {usual}"),
            (_, true) => format!("{name} is always {usual}"),
            (_, false) => format!("{}, else {usual}", entries.join(", ")),
        }
    }
}

/// For each element, that a term has it as its value. A bit may also be true when the term has not.
type Value = Vec<Bit>;

struct Encoder {
    size: usize,
    sat: Sat,
    reaches: Vec<Bit>,
    tables: FxHashMap<OpId, Vec<Value>>,
    values: FxHashMap<(OpId, Vec<Value>), Value>,
}

impl Encoder {
    fn new(size: usize, mut sat: Sat) -> Self {
        let reaches: Vec<Bit> = (0..size * size)
            .map(|code| if code % (size + 1) == 0 { Bit::TRUE } else { sat.fresh() })
            .collect();
        for code in 0..size.pow(3) {
            let (a, b, c) = (code / size / size, code / size % size, code % size);
            sat.require([!reaches[a * size + b], !reaches[b * size + c], reaches[a * size + c]]);
        }
        Self { size, sat, reaches, tables: FxHashMap::default(), values: FxHashMap::default() }
    }

    fn unknown(&mut self) -> Value {
        (0..self.size).map(|_| self.sat.fresh()).collect()
    }

    /// Requires, unless one of `excuses` holds, that `from` reaches `to`; or with `wanted` false that it does not.
    fn relate(&mut self, from: &Value, to: &Value, wanted: bool, excuses: &[Bit]) {
        for (code, &reaches) in self.reaches.iter().enumerate() {
            let clause =
                [!from[code / self.size], !to[code % self.size], if wanted { reaches } else { !reaches }];
            if !clause.contains(&Bit::TRUE) {
                self.sat.require(clause.into_iter().chain(excuses.iter().copied()));
            }
        }
    }

    fn add_table(&mut self, op: OpId, arity: usize) {
        let table: Vec<Value> = (0..self.size.pow(arity as u32)).map(|_| self.unknown()).collect();
        for row in &table {
            self.sat.require(row.iter().copied());
            self.sat.at_most_one(Bit::TRUE, row);
        }
        for ([a, b], [from, to]) in neighbours(self.size, table.len()).filter(|([a, b], _)| a != b) {
            self.relate(&table[a], &table[b], true, &[!self.reaches[from * self.size + to]]);
        }
        self.tables.insert(op, table);
    }

    fn constant(size: usize, element: usize) -> Value {
        (0..size).map(|other| Bit::from(other == element)).collect()
    }

    fn value(&mut self, term: &Term, valuation: &impl Fn(&Var) -> usize) -> Value {
        let size = self.size;
        let variable = |part: &Term| part.as_var().map(|var| Self::constant(size, valuation(var)));
        term.fold(variable, |part, args| {
            let Head::Op(op) = *part.head() else { unreachable!("literals are refused before") };
            if !self.tables.contains_key(&op) {
                self.add_table(op, args.len());
            }
            let key = (op, args);
            self.values.get(&key).cloned().unwrap_or_else(|| {
                let value = self.apply(op, &key.1);
                self.values.insert(key, value.clone());
                value
            })
        })
    }

    fn apply(&mut self, op: OpId, args: &[Value]) -> Value {
        let mut rows: Vec<(usize, Vec<Bit>)> = vec![(0, Vec::new())];
        for arg in args {
            let elements = || arg.iter().enumerate().filter(|(_, bit)| **bit != Bit::FALSE);
            let longer = |(row, excuses): &(usize, Vec<Bit>), (element, &bit): (usize, &Bit)| {
                (row * self.size + element, [&excuses[..], &[!bit]].concat())
            };
            rows = rows.iter().flat_map(|row| elements().map(move |element| longer(row, element))).collect();
        }
        if let [(row, _)] = rows[..] {
            return self.tables[&op][row].clone();
        }
        let value = self.unknown();
        for (row, excuses) in rows {
            for (&entry, &bit) in self.tables[&op][row].iter().zip(&value) {
                self.sat.require(excuses.iter().copied().chain([!entry, bit]));
            }
        }
        value
    }

    /// A bit that implies that the demand is not met.
    fn unmet(&mut self, demand: &Demand, valuation: &impl Fn(&Var) -> usize) -> Bit {
        let (Demand::Reaches(a, b) | Demand::Meet(a, b)) = demand;
        let (a, b, unmet) = (self.value(a, valuation), self.value(b, valuation), self.sat.fresh());
        if let Demand::Reaches(..) = demand {
            self.relate(&a, &b, false, &[!unmet]);
            return unmet;
        }
        for element in 0..self.size {
            let (common, by_first) = (Self::constant(self.size, element), self.sat.fresh());
            self.relate(&a, &common, false, &[!unmet, by_first]);
            self.relate(&b, &common, false, &[!unmet, !by_first]);
        }
        unmet
    }

    fn require(&mut self, clause: &Clause) {
        for valuation in clause.valuations(self.size) {
            let demands = clause.premises.iter().filter_map(demand);
            let excuses: Vec<Bit> = demands.map(|demand| self.unmet(&demand, &valuation)).collect();
            match clause.step.map(|sides| sides.map(|side| self.value(side, &valuation))) {
                Some([left, right]) => self.relate(&left, &right, true, &excuses),
                None => self.sat.require(excuses),
            }
        }
    }

    fn decode(&self) -> Model {
        let element = |value: &Value| value.iter().position(|&bit| self.sat.holds(bit)).unwrap_or(0);
        let mut tables: Vec<_> =
            self.tables.iter().map(|(&op, table)| (op, table.iter().map(element).collect())).collect();
        tables.sort_unstable();
        Model {
            size: self.size,
            reaches: self.reaches.iter().map(|&bit| self.sat.holds(bit)).collect(),
            tables,
        }
    }
}
