//! Proof trees in the sense of Meseguer, "Strict coherence of conditional rewriting modulo axioms", §3.2 and §5.1.
//!
//! Transitivity takes any number of premises, and each says where it applies. So a node quotes only the subterm
//! that it is about, and a tree grows with the work done and not with the size of the whole term.

use crate::term::{Context, Notation, Position, Signature, Substitution, Term, Var};
use crate::theory::{Fragment, Goal, StatementId};

/// An index into [`Proof::nodes`].
pub type NodeId = usize;

/// A use of a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub statement: StatementId,
    pub substitution: Substitution,
    /// The arguments of an associative subject that stand before and after the part that is matched.
    pub extension: (Vec<Term>, Vec<Term>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Inference {
    /// `t →* t`
    Reflexivity,
    /// `t →* u` by its premises, one after the other.
    Transitivity,
    /// `lθ → rθ`, with a premise for each fragment of the condition.
    Replacement(Instance),
    /// `lθ : S`, likewise.
    Membership(Instance),
    /// An instance of a fragment, with a premise `t →* u` for each of its subjects.
    Condition(Fragment),
    /// `t → u` by a built-in operator.
    Builtin,
    /// `t →* u`, as this earlier node has shown.
    Reuse(Option<NodeId>),
}

impl Inference {
    /// In lower case.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Reflexivity => "reflexivity",
            Self::Transitivity => "transitivity",
            Self::Replacement(_) => "replacement",
            Self::Membership(_) => "membership",
            Self::Condition(_) => "condition",
            Self::Builtin => "builtin",
            Self::Reuse(_) => "reuse",
        }
    }

    pub fn instance(&self) -> Option<&Instance> {
        if let Self::Replacement(instance) | Self::Membership(instance) = self {
            Some(instance)
        } else {
            None
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Proved,
    Failed,
    /// The run stopped inside it, or before it.
    Open,
}

/// Where a premise of Transitivity applies in the term that the premises before it have reached.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub position: Position,
    /// Where axioms hide the subterm: a term with a [hole](Self::hole) at `position`, equal to the whole once filled.
    pub context: Option<Term>,
}

impl Place {
    pub fn of(signature: &Signature, context: &Context, subterm: &Term) -> Self {
        if context.0.is_empty() {
            return Self::default();
        }
        let whole = context.plug(signature, subterm.clone());
        if whole == context.plug_raw(signature, subterm.clone()) {
            return Self { position: context.position(), context: None };
        }
        let hole = Term::var(Self::hole(signature, subterm));
        let holed = context.plug(signature, hole.clone());
        let fits =
            |position: &Position| whole.replace(signature, position, hole.clone()).as_ref() == Some(&holed);
        match whole.find(|term| term == subterm).filter(fits) {
            Some(position) => Self { position, context: None },
            None => {
                Self { position: holed.find(|term| *term == hole).unwrap_or_default(), context: Some(holed) }
            }
        }
    }

    /// The variable that stands for `subterm` in a context.
    pub fn hole(signature: &Signature, subterm: &Term) -> Var {
        let sort = subterm.sort();
        Var::new("□", if signature.notation == Notation::Mixfix { signature.sorts.kind(sort) } else { sort })
    }

    pub fn is_top(&self) -> bool {
        self.position.is_root()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Child {
    pub node: NodeId,
    pub place: Place,
    /// It is no premise: a failed attempt, a solution that was given up, a dead end of a search, or a lemma.
    pub beside: bool,
}

impl Child {
    pub fn premise(node: NodeId) -> Self {
        Self { node, place: Place::default(), beside: false }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub inference: Inference,
    pub state: State,
    /// For a condition, its left term.
    pub from: Term,
    /// The term reached. Conditions, memberships and nodes that are not proved have none.
    pub to: Option<Term>,
    /// It ends in a term whose operator has equations, of which none applies.
    pub stuck: bool,
    /// Some of its children are left out.
    pub elided: bool,
    /// In the order of the run.
    pub children: Vec<Child>,
}

impl Node {
    /// An open goal.
    pub fn new(inference: Inference, from: Term) -> Self {
        Self {
            inference,
            state: State::Open,
            from,
            to: None,
            stuck: false,
            elided: false,
            children: Vec::new(),
        }
    }

    pub fn condition(fragment: Fragment) -> Self {
        let left = fragment.sides().0.clone();
        Self::new(Inference::Condition(fragment), left)
    }

    pub fn premises(&self) -> impl Iterator<Item = &Child> {
        self.children.iter().filter(|child| !child.beside)
    }
}

/// A node as it is met on a walk.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    pub id: NodeId,
    pub node: &'a Node,
    /// The parent, and how the node hangs from it.
    pub edge: Option<(NodeId, &'a Child)>,
    pub depth: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof {
    /// What to run to derive it again.
    pub goal: Goal,
    /// Whether the tree holds only a part of the goal's run, and does not claim to meet the goal.
    pub part: bool,
    /// Of its spec, if whoever recorded it has said so.
    pub files: crate::syntax::FileList,
    /// In pre-order, so the root is the first.
    pub nodes: Vec<Node>,
}

impl Proof {
    pub fn root(&self) -> &Node {
        &self.nodes[0]
    }

    /// Every node, in pre-order.
    pub fn walk(&self) -> impl Iterator<Item = Visit<'_>> {
        let mut pending = vec![Visit { id: 0, node: self.root(), edge: None, depth: 0 }];
        std::iter::from_fn(move || {
            let visit = pending.pop()?;
            pending.extend(visit.node.children.iter().rev().map(|child| Visit {
                id: child.node,
                node: &self.nodes[child.node],
                edge: Some((visit.id, child)),
                depth: visit.depth + 1,
            }));
            Some(visit)
        })
    }

    /// Every node, each after its children.
    pub fn walk_up(&self) -> Vec<Visit<'_>> {
        let (mut order, mut open): (Vec<Visit>, Vec<Visit>) = (Vec::new(), Vec::new());
        for visit in self.walk() {
            order.extend(open.drain(visit.depth..).rev());
            open.push(visit);
        }
        order.extend(open.into_iter().rev());
        order
    }

    /// Keeps the nodes that are `wanted`, the way to them, and `depth` levels below them.
    pub fn prune(&mut self, wanted: impl Fn(Visit) -> bool, depth: usize) {
        let mut levels: Vec<Option<usize>> = vec![None; self.nodes.len()];
        for visit in self.walk() {
            let inherited = visit.edge.and_then(|(parent, _)| levels[parent]?.checked_sub(1));
            levels[visit.id] = if wanted(visit) { Some(depth) } else { inherited };
        }
        let mut kept: Vec<bool> = levels.iter().map(Option::is_some).collect();
        for (id, node) in self.nodes.iter().enumerate().rev() {
            kept[id] |= id == 0 || node.children.iter().any(|child| kept[child.node]);
        }
        let mut count = 0..;
        let renamed: Vec<Option<NodeId>> =
            kept.iter().map(|&kept| kept.then(|| count.next()).flatten()).collect();
        let mut kept = kept.into_iter();
        self.nodes.retain(|_| kept.next() == Some(true));
        for node in &mut self.nodes {
            node.elided |= node.children.iter().any(|child| renamed[child.node].is_none());
            node.children.retain_mut(|child| renamed[child.node].map(|id| child.node = id).is_some());
            if let Inference::Reuse(lemma) = &mut node.inference {
                *lemma = lemma.and_then(|lemma| renamed[lemma]);
            }
        }
    }
}
