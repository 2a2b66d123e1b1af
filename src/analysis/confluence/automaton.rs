//! A tree automaton that accepts every reduct of a term, and perhaps more, by completion.
//!
//! Conditions and sorts are ignored, and a repeated variable of a left side matches independently at each place.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Claim;
use crate::analysis::kernel::{Rule, System};
use crate::analysis::ordering::{MOST_DEPTH, depth};
use crate::term::{Head, Signature, Term, Var};
use crate::theory::Budget;

type State = usize;
type Transition = (Head, Vec<State>);

pub struct Automaton {
    /// For each state, the transitions that lead to it.
    into: Vec<FxHashSet<Transition>>,
    /// Pairs of a state and one that accepts all that it does.
    inclusions: FxHashSet<(State, State)>,
    /// The state that was made for a transition.
    made: FxHashMap<Transition, State>,
    /// Once there are enough exact states, the one state for all instances of a part of a right side.
    shared: FxHashMap<usize, State>,
    exact_states: usize,
    start: State,
    /// How much work is left.
    fuel: usize,
}

impl Automaton {
    /// Whether the method covers these rules. Recursion is on their depth.
    pub fn covers(system: &System, rules: &[&Rule]) -> bool {
        let plain = |side: &Term| {
            depth(side) <= MOST_DEPTH
                && !system.has_axioms(side)
                && side.subterms().all(|part| {
                    part.as_literal().is_none()
                        && part.op().is_none_or(|op| system.signature.op(op).builtin.is_none())
                })
        };
        rules.iter().all(|rule| !rule.has_extra_variables() && plain(&rule.left) && plain(&rule.right))
    }

    /// The completion, with up to `exact_states` states that each stand for one term and its reducts.
    pub fn of(
        term: &Term,
        rules: &[&Rule],
        exact_states: usize,
        fuel: usize,
        budget: &Budget,
    ) -> Option<Self> {
        let (into, inclusions, made, shared) = Default::default();
        let mut automaton = Self { into, inclusions, made, shared, exact_states: usize::MAX, start: 0, fuel };
        automaton.start = automaton.state_for(term, &[]);
        automaton.exact_states = automaton.into.len() + exact_states;
        // It ends with a pass that finds nothing missing, which is the check that it is closed under the rules.
        loop {
            let mut missing = false;
            for state in 0..automaton.into.len() {
                budget.check().ok()?;
                for rule in rules {
                    let kept = rule.right.vars();
                    for states in automaton.matches(&rule.left, state, &kept) {
                        let bindings: Vec<(&Var, State)> =
                            states.into_iter().map(|(index, it)| (&kept[index], it)).collect();
                        if !automaton.accepts(&rule.right, &bindings, state) {
                            let reduct = automaton.state_for(&rule.right, &bindings);
                            automaton.inclusions.insert((reduct, state));
                            missing = true;
                        }
                    }
                }
            }
            automaton.propagate();
            if automaton.fuel == 0 || !missing {
                return (automaton.fuel > 0).then_some(automaton);
            }
        }
    }

    fn spend(&mut self, amount: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(amount);
        self.fuel > 0
    }

    /// A line for each state with what it accepts, the start first.
    pub fn describe(&self, signature: &Signature) -> Vec<Claim> {
        let (mut order, mut lines) = (vec![self.start], Vec::new());
        while let Some(&state) = order.get(lines.len()) {
            let mut forms = Vec::new();
            for (head, sources) in &self.into[state] {
                let mut number = |source: &State| {
                    order.extend((!order.contains(source)).then_some(source));
                    format!("q{}", order.iter().take_while(|other| *other != source).count())
                };
                let args: Vec<String> = sources.iter().map(&mut number).collect();
                let name = match head {
                    Head::Op(op) => &*signature.op(*op).name,
                    Head::Var(var) => &var.name,
                    Head::Literal(_) => unreachable!("literals are not covered"),
                };
                forms.push(if args.is_empty() {
                    name.to_owned()
                } else {
                    format!("{name}({})", args.join(", "))
                });
            }
            lines.push(Claim::new(format!("q{} = {}", lines.len(), forms.join(" | "))));
        }
        lines
    }

    /// The arguments of the transitions by `head` into `state`.
    fn sources(&mut self, head: &Head, state: State) -> Vec<Vec<State>> {
        if !self.spend(1 + self.into[state].len()) {
            return Vec::new();
        }
        self.into[state].iter().filter(|(other, _)| other == head).map(|(_, args)| args.clone()).collect()
    }

    /// The states that the `kept` variables, by their indices, can have in an instance of `pattern` that `state` accepts.
    fn matches(&mut self, pattern: &Term, state: State, kept: &[Var]) -> Vec<Vec<(usize, State)>> {
        if let Some(var) = pattern.as_var() {
            return vec![
                kept.iter().position(|other| other == var).map(|index| (index, state)).into_iter().collect(),
            ];
        }
        let mut found = Vec::new();
        for sources in self.sources(pattern.head(), state) {
            let mut partial = vec![Vec::new()];
            for (arg, source) in pattern.args().iter().zip(sources) {
                let more = if partial.is_empty() { Vec::new() } else { self.matches(arg, source, kept) };
                if !self.spend(4 * partial.len() * more.len()) {
                    return Vec::new();
                }
                partial = partial
                    .iter()
                    .flat_map(|own| more.iter().map(move |more| [&own[..], more].concat()))
                    .collect();
            }
            found.extend(partial);
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    fn bound(term: &Term, bindings: &[(&Var, State)]) -> Option<State> {
        bindings.iter().find(|(var, _)| term.as_var() == Some(var)).map(|&(_, state)| state)
    }

    /// Whether `state` accepts each instance of `term` by terms that the bound states accept.
    fn accepts(&mut self, term: &Term, bindings: &[(&Var, State)], state: State) -> bool {
        if let Some(own) = Self::bound(term, bindings) {
            return own == state || self.inclusions.contains(&(own, state));
        }
        let mut sources = self.sources(term.head(), state).into_iter();
        sources.any(|sources| {
            term.args().iter().zip(sources).all(|(arg, source)| self.accepts(arg, bindings, source))
        })
    }

    fn state_for(&mut self, term: &Term, bindings: &[(&Var, State)]) -> State {
        term.fold(
            |part| Self::bound(part, bindings),
            |part, args| {
                self.spend(8);
                let (transition, new) = ((part.head().clone(), args), self.into.len());
                let state = match self.made.get(&transition) {
                    Some(&state) => state,
                    None if new < self.exact_states || part.is_ground() => new,
                    None => *self.shared.entry(part.address()).or_insert(new),
                };
                if state == new {
                    self.into.push(FxHashSet::default());
                }
                self.made.insert(transition.clone(), state);
                self.into[state].insert(transition);
                state
            },
        )
    }

    /// Copies transitions along the inclusions until there is none to copy.
    fn propagate(&mut self) {
        let inclusions: Vec<(State, State)> = self.inclusions.iter().copied().collect();
        let mut copying = true;
        while std::mem::take(&mut copying) {
            for &(from, to) in &inclusions {
                if !self.spend(self.into[from].len()) {
                    return;
                }
                let new: Vec<Transition> = self.into[from].difference(&self.into[to]).cloned().collect();
                copying |= !new.is_empty();
                self.into[to].extend(new);
            }
        }
    }

    /// Whether it is shown, within `fuel`, that no term is accepted by both.
    pub fn is_disjoint(&self, other: &Self, mut fuel: usize) -> bool {
        type Both = (State, State);
        let start = (self.start, other.start);
        let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
        let mut products: Vec<(Both, Vec<Both>)> = Vec::new();
        while let Some(pair) = pending.pop() {
            let (own, others) = (&self.into[pair.0], &other.into[pair.1]);
            let Some(left) = fuel.checked_sub(own.len() * others.len()) else { return false };
            fuel = left;
            for (a, b) in own.iter().flat_map(|a| others.iter().filter(|b| a.0 == b.0).map(move |b| (a, b))) {
                let sources: Vec<(State, State)> = a.1.iter().copied().zip(b.1.iter().copied()).collect();
                pending.extend(sources.iter().filter(|&&source| seen.insert(source)));
                products.push((pair, sources));
            }
        }
        let mut inhabited = FxHashSet::default();
        loop {
            let before = inhabited.len();
            for (pair, sources) in products.iter().rev() {
                if sources.iter().all(|source| inhabited.contains(source)) {
                    inhabited.insert(*pair);
                }
            }
            fuel = fuel.saturating_sub(products.len());
            if inhabited.len() == before || inhabited.contains(&start) || fuel == 0 {
                return !inhabited.contains(&start) && fuel > 0;
            }
        }
    }
}
