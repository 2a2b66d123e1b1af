//! The checker. It accepts a step by instantiating and comparing terms alone, and runs no machine.

use std::collections::BTreeMap;

use num_bigint::Sign;

use super::facts::{self, Facts};
use super::negative::{Objection, Oracle, Refuter, worst};
use super::{Inference, Instance, Node, NodeId, Place, Proof, State, goal};
use crate::engine::evaluate_builtin;
use crate::term::{Builtin, Context, Level, Notation, Signature, Term};
use crate::theory::{Budget, Conclusion, Exhausted, Fragment, Goal, Theory};

/// How much of a term a message quotes.
pub(super) const QUOTED: usize = 200;

/// Why a tree is rejected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub node: NodeId,
    pub reason: String,
}

/// Why a tree is not accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Fault(Fault),
    Limit(Exhausted),
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Exhausted> for Failure {
    fn from(limit: Exhausted) -> Self {
        Self::Limit(limit)
    }
}

/// A kind of claim that could be neither confirmed nor refuted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    Goal,
    /// That of a search.
    Condition,
    FinalState,
    NormalForm,
    Owise,
    SortTest,
    /// A value is reused in a place that is not evaluated, which is right only if the two terms were shared.
    Strategy,
    ModelCheck,
    /// The value of a function of the meta level.
    Reflection,
}

/// What is left to say of a tree in which every inference is right.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// How many nodes were checked.
    pub checked: usize,
    /// The first node that is open or elided, or a root that failed. With one, the tree is not a whole proof.
    pub gap: Option<NodeId>,
    /// The nodes that also rest on something not being derivable, which no tree can show: `owise` equations,
    /// disequalities and failed sort tests.
    pub negative: Vec<NodeId>,
    pub unchecked: Vec<(NodeId, Doubt)>,
}

impl Summary {
    /// The nodes of each kind of doubt.
    pub fn doubts(&self) -> BTreeMap<Doubt, Vec<NodeId>> {
        let mut doubts: BTreeMap<Doubt, Vec<NodeId>> = BTreeMap::new();
        self.unchecked.iter().for_each(|&(node, doubt)| doubts.entry(doubt).or_default().push(node));
        doubts
    }
}

/// Checks every proved node, premise or not, that the open nodes are well-formed, and that a whole tree meets its goal.
pub fn check(
    theory: &Theory,
    proof: &Proof,
    oracle: &mut dyn Oracle,
    budget: &Budget,
) -> Result<Summary, Failure> {
    let mut checker = Checker {
        theory,
        signature: &theory.signature,
        nodes: &proof.nodes,
        facts: Facts::default(),
        uses_rules: vec![None; proof.nodes.len()],
        steps: vec![0; proof.nodes.len()],
        trusts_sorts: false,
    };
    let (mut summary, mut refuter) = (Summary::default(), Refuter::new(theory, oracle, budget));
    for visit in proof.walk_up() {
        let (id, node) = (visit.id, visit.node);
        let fault = |reason| Fault { node: id, reason };
        budget.spend(64 + node.from.args().len())?;
        if node.elided || node.state == State::Open || id == 0 && node.state == State::Failed {
            summary.gap.get_or_insert(id);
        }
        match node.state {
            State::Proved
                if node.elided || summary.gap.is_some() && node.inference == Inference::Reuse(None) =>
            {
                checker.uses_rules[id] = Some(false);
                checker.trusts_sorts = true;
            }
            State::Proved => {
                checker.uses_rules[id] = Some(checker.proved(id).map_err(fault)?);
                checker.facts.learn(theory, node);
                summary.checked += 1;
                checker.steps[id] = checker.steps_of(node);
                let is_computed = node.inference == Inference::Builtin;
                summary.unchecked.extend(
                    taken_on_trust(&theory.signature, &node.from).filter(|_| is_computed).map(|it| (id, it)),
                );
                let negative = checker.negative(node, &mut refuter);
                summary.negative.extend(negative.is_some().then_some(id));
                let stuck = node.to.as_ref().filter(|_| node.stuck).map(|term| refuter.is_normal(term));
                let lazy = checker.lazy_steps(node, &mut refuter).map_err(fault)?;
                checker.weigh(id, worst(negative.into_iter().chain(stuck).chain([lazy])), &mut summary)?;
            }
            State::Open => checker.well_formed(node).map_err(fault)?,
            State::Failed => {}
        }
    }
    let fault = |reason: &str| Err(Fault { node: 0, reason: reason.into() }.into());
    if proof.root().from != *proof.goal.term() {
        return fault("the tree does not start from the term of its goal");
    }
    if matches!(proof.goal, Goal::Reduce(_)) && checker.uses_rules[0] == Some(true) {
        return fault("a reduction uses a rule, and may use only equations");
    }
    if summary.gap.is_none() {
        let met = goal::check(theory, proof, checker.steps[0], &mut refuter);
        checker.weigh(0, met.map_err(|reason| Fault { node: 0, reason })?, &mut summary)?;
    }
    budget.check()?;
    Ok(summary)
}

pub(super) struct Checker<'a> {
    pub theory: &'a Theory,
    pub signature: &'a Signature,
    pub nodes: &'a [Node],
    facts: Facts,
    /// For each node that has been accepted, whether it needs a rule as well as equations.
    pub uses_rules: Vec<Option<bool>>,
    /// For each of them, how many steps of a search lie between its term and its result.
    steps: Vec<u64>,
    /// Whether memberships may have been left out of the tree.
    trusts_sorts: bool,
}

/// Whether the node needs a rule, or what is wrong with it.
type Checked = Result<bool, String>;

impl Checker<'_> {
    fn weigh(&self, node: NodeId, claim: Result<(), Objection>, summary: &mut Summary) -> Result<(), Fault> {
        match claim {
            Ok(()) => {}
            Err(Objection::Unchecked(doubt)) => summary.unchecked.push((node, doubt)),
            Err(Objection::Applies(name, term)) => {
                return Err(Fault {
                    node,
                    reason: format!("{name} must first be applied to {}", self.quote(&term)),
                });
            }
        }
        Ok(())
    }

    fn steps_of(&self, node: &Node) -> u64 {
        match &node.inference {
            Inference::Transitivity => {
                node.premises().map(|child| self.steps[child.node]).fold(0, u64::saturating_add)
            }
            Inference::Replacement(instance) => (self.theory.steps_by_equations()
                || self.theory.statement(instance.statement).is_rule())
            .into(),
            Inference::Builtin => self.is_count(node).into(),
            Inference::Reuse(Some(lemma)) => self.steps[*lemma],
            _ => 0,
        }
    }

    /// Definition 4: closed premises, then at most one that is begun, then open goals.
    fn well_formed(&self, node: &Node) -> Result<(), String> {
        let premises = node.premises().map(|child| &self.nodes[child.node]);
        let mut later = premises.skip_while(|premise| premise.state == State::Proved).skip(1);
        if later.all(|premise| premise.state == State::Open && premise.children.is_empty()) {
            Ok(())
        } else {
            Err("a premise is begun before the one to its left is proved".into())
        }
    }

    fn proved(&self, id: NodeId) -> Checked {
        let node = &self.nodes[id];
        if let Some(child) = node.premises().find(|child| self.uses_rules[child.node].is_none()) {
            return Err(format!("its premise {} is not proved", child.node));
        }
        let is_leaf =
            matches!(node.inference, Inference::Reflexivity | Inference::Builtin | Inference::Reuse(_));
        if is_leaf && node.premises().next().is_some() {
            return Err(format!("{} takes no premises", node.inference.name()));
        }
        if node.inference != Inference::Transitivity
            && node.premises().any(|child| child.place != Place::default())
        {
            return Err("only the premises of transitivity have positions".into());
        }
        for (term, sort) in facts::assumed(self.signature, self.nodes, id) {
            let known = if self.trusts_sorts { self.signature.sorts.kind(sort) } else { sort };
            if !self.signature.sorts.leq(term.sort(), known)
                && !self.facts.has_sort(self.signature, &term, sort)
            {
                let sort = self.signature.sorts.name(sort);
                return Err(format!("nothing shows that {} has sort {sort}", self.quote(&term)));
            }
        }
        let uses_rules = match &node.inference {
            Inference::Reflexivity | Inference::Transitivity => self.transitivity(node)?,
            Inference::Replacement(instance) | Inference::Membership(instance) => {
                self.statement(node, instance)?
            }
            Inference::Condition(fragment) => self.condition(node, fragment)?,
            Inference::Builtin if self.is_count(node) => true,
            Inference::Builtin if taken_on_trust(self.signature, &node.from).is_some() => {
                self.end(node).map(|_| false)?
            }
            Inference::Builtin => {
                let value =
                    evaluate_builtin(self.signature, &self.facts.annotate(self.signature, &node.from));
                let value =
                    value.ok_or_else(|| format!("no built-in computes {}", self.quote(&node.from)))?;
                self.same("the built-in gives", &value, self.end(node)?)?;
                false
            }
            Inference::Reuse(lemma) => {
                let lemma = lemma.filter(|&lemma| self.uses_rules.get(lemma).is_some_and(Option::is_some));
                let lemma = lemma.ok_or("it reuses no node that is proved before it")?;
                self.same("the node it reuses starts from", &self.nodes[lemma].from, &node.from)?;
                self.same("the node it reuses reaches", self.end(&self.nodes[lemma])?, self.end(node)?)?;
                self.uses_rules[lemma] == Some(true)
            }
        };
        Ok(uses_rules)
    }

    fn transitivity(&self, node: &Node) -> Checked {
        let (mut current, mut uses_rules) = (node.from.clone(), false);
        for child in node.premises() {
            let (premise, Place { position, context }) = (&self.nodes[child.node], &child.place);
            let around = Context::around(context.as_ref().unwrap_or(&current), position);
            let kind = |term: &Term| self.signature.sorts.kind(term.sort());
            let hole = context.as_ref().unwrap_or(&current).at(position);
            let around = around.filter(|around| {
                hole.map(kind) == Some(kind(&premise.from))
                    && around.plug(self.signature, premise.from.clone()) == current
            });
            let around = around.ok_or_else(|| {
                let (part, whole) = (self.quote(&premise.from), self.quote(&current));
                format!(
                    "its premise {} is about {part}, which is not at position {position} of {whole}",
                    child.node
                )
            })?;
            let is_rule = self.uses_rules[child.node] == Some(true);
            uses_rules |= is_rule;
            // Outside Maude, rules are read as equations, and a replacement map holds for them.
            let is_frozen = |level: &Level| self.signature.op(level.op).is_frozen(level.before.len());
            if (is_rule || self.signature.notation != Notation::Mixfix) && around.0.iter().any(is_frozen) {
                return Err(format!("its premise {} applies a rule at a frozen position", child.node));
            }
            current = around.plug(self.signature, self.end(premise)?.clone());
        }
        self.same("its premises reach", &current, self.end(node)?)?;
        Ok(uses_rules)
    }

    fn statement(&self, node: &Node, instance: &Instance) -> Checked {
        let statement = self.theory.statement(instance.statement);
        let name = statement.name();
        if let Some(reason) =
            statement.nonexec.as_ref().filter(|_| self.signature.notation == Notation::Mixfix)
        {
            return Err(format!("{name} cannot be executed: {reason}"));
        }
        let apply = |term: &Term| instance.substitution.apply(self.signature, term);
        let extend = |term: &Term| match (&instance.extension, node.from.op()) {
            ((before, after), _) if before.is_empty() && after.is_empty() => Ok(apply(term)),
            ((before, after), Some(op)) if self.signature.op(op).attributes.assoc => {
                Ok(self.signature.app(op, [before, &[apply(term)][..], after].concat()))
            }
            _ => Err("it has an extension, and its operator is not associative".to_owned()),
        };
        self.same(&format!("the left side of {name} gives"), &extend(&statement.left)?, &node.from)?;
        match (&node.inference, &statement.conclusion) {
            (Inference::Membership(_), Conclusion::Membership(_)) => {
                self.same(&format!("{name} is about"), &apply(&statement.left), &node.from)?;
            }
            (Inference::Replacement(_), Conclusion::Equation(right) | Conclusion::Rule(right)) => {
                self.same(&format!("the right side of {name} gives"), &extend(right)?, self.end(node)?)?;
            }
            _ => return Err(format!("{name} cannot be used for {}", node.inference.name())),
        }
        let (needed, given) = (statement.condition.len(), node.premises().count());
        if needed != given {
            return Err(format!("{name} has {needed} conditions, and there are premises for {given}"));
        }
        for (fragment, child) in statement.condition.iter().zip(node.premises()) {
            let wanted = fragment.map(apply);
            if !matches!(&self.nodes[child.node].inference, Inference::Condition(shown) if *shown == wanted) {
                let wanted = wanted.show(self.signature.printer());
                return Err(format!("{name} needs `{wanted}`, which is not its premise {}", child.node));
            }
            if !statement.is_rule() && self.uses_rules[child.node] == Some(true) {
                return Err(format!("the condition of {name} uses a rule"));
            }
        }
        Ok(statement.is_rule())
    }

    fn condition(&self, node: &Node, fragment: &Fragment) -> Checked {
        let subjects = fragment.subjects();
        if subjects.len() != node.premises().count() {
            return Err(format!("it needs {} premises, and has {}", subjects.len(), node.premises().count()));
        }
        let mut values = Vec::new();
        for (subject, child) in subjects.into_iter().zip(node.premises()) {
            self.same("its premise starts from", &self.nodes[child.node].from, subject)?;
            values.push(self.end(&self.nodes[child.node])?);
        }
        let uses_rules = node.premises().any(|child| self.uses_rules[child.node] == Some(true));
        match fragment {
            _ if uses_rules && !matches!(fragment, Fragment::Rewrite(..)) => {
                return Err("only a rewrite condition may use rules".into());
            }
            Fragment::Equal(..) | Fragment::Join(..) | Fragment::Convertible(..) => {
                self.same("its left side reaches", values[0], values[1])?;
            }
            Fragment::Differ(..) if values[0] == values[1] => {
                return Err("its sides reach the same term".into());
            }
            Fragment::Match(pattern, _) | Fragment::Rewrite(_, pattern) => {
                self.same("its premise reaches", values[0], pattern)?;
            }
            Fragment::Differ(..) | Fragment::Sort(..) => {}
        }
        Ok(uses_rules)
    }

    /// `counter` rewrites to any natural number.
    fn is_count(&self, node: &Node) -> bool {
        node.from.op().is_some_and(|op| self.signature.op(op).builtin == Some(Builtin::Counter))
            && node.to.as_ref().and_then(Term::as_int).is_some_and(|count| count.sign() != Sign::Minus)
    }

    /// The term that a step leads to. A membership leaves its term as it is.
    pub fn end<'n>(&self, node: &'n Node) -> Result<&'n Term, String> {
        match (&node.inference, &node.to) {
            (Inference::Membership(_), _) => Ok(&node.from),
            (Inference::Condition(_), _) | (_, None) => {
                Err(format!("a {} here leads to no term", node.inference.name()))
            }
            (_, Some(to)) => Ok(to),
        }
    }

    fn same(&self, what: &str, found: &Term, claimed: &Term) -> Result<(), String> {
        if found == claimed {
            Ok(())
        } else {
            Err(format!("{what} {}, not {}", self.quote(found), self.quote(claimed)))
        }
    }

    fn quote(&self, term: &Term) -> String {
        format!("`{}`", self.signature.show_within(term, QUOTED))
    }
}

/// The built-ins whose work is no part of a proof.
fn taken_on_trust(signature: &Signature, call: &Term) -> Option<Doubt> {
    let is_reflective = call.op().is_some_and(|op| signature.meta(op).is_some());
    signature.is_check(call).then_some(Doubt::ModelCheck).or(is_reflective.then_some(Doubt::Reflection))
}
