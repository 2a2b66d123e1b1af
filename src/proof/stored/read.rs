//! From a document to a proof about a module. What does not fit the module is a fault of the proof.

use rustc_hash::FxHashMap;

use super::{
    Document, StoredGoal, StoredNode, StoredStep, statements_by_name, statements_by_text, without_folder,
};
use crate::proof::{
    Child, Failure, Fault, Inference, Instance, Node, NodeId, Oracle, Place, Proof, State, Summary, check,
};
use crate::syntax::Module;
use crate::term::{Position, SortId, Term, Var};
use crate::theory::{Budget, Conclusion, Fragment, Goal, Source, StatementId, Waypoint};

impl Document {
    /// Where the steps of a chosen path lead.
    pub fn way(&self, module: &Module) -> Result<Vec<Waypoint>, Fault> {
        let reader = Reader::new(self, module);
        let waypoint = |StoredStep { relation, rule, to }: &StoredStep| {
            let to = reader.parse(to, &[]).map_err(|reason| Fault { node: 0, reason })?;
            Ok(Waypoint {
                by_rule: relation == "=>",
                statement: rule.as_ref().and_then(|name| reader.statement(name, 0)),
                to,
            })
        };
        self.goal.steps.iter().map(waypoint).collect()
    }

    /// What to run to derive the proof again. A chosen path lacks its steps, which only the engine can find on its [`way`](Self::way).
    pub fn goal(&self, module: &Module) -> Result<Goal, Fault> {
        let fault = |reason| Fault { node: 0, reason };
        let goal = Reader::new(self, module).goal(&self.goal).map_err(fault)?;
        goal.unbound_variable()
            .map_or(Ok(goal), |var| Err(fault(format!("the goal's pattern does not bind `{}`", var.name))))
    }

    /// The tree, if it is a whole proof and every inference in it is right.
    pub fn verify(
        &self,
        module: &Module,
        oracle: &mut dyn Oracle,
        budget: &Budget,
    ) -> Result<(Proof, Summary), Failure> {
        let proof = self.proof(module, budget)?;
        let summary = check(&module.theory, &proof, oracle, budget)?;
        let Some(node) = summary.gap else { return Ok((proof, summary)) };
        let reason = match proof.nodes[node].state {
            State::Open => "it is an open goal, so the proof is not finished",
            State::Failed => "it is an attempt that failed",
            State::Proved => "its premises are left out, so this is only a part of a proof",
        };
        Err(Fault { node, reason: reason.into() }.into())
    }

    /// The tree, which has yet to be checked.
    pub fn proof(&self, module: &Module, budget: &Budget) -> Result<Proof, Failure> {
        self.check_shape()?;
        let mut reader = Reader::new(self, module);
        let (mut nodes, mut places) = (Vec::new(), Vec::new());
        for (id, stored) in self.nodes.iter().enumerate() {
            let fault = |reason| Fault { node: id, reason };
            budget.spend(64 + stored.from.len())?;
            let node = reader.node(stored).map_err(fault)?;
            places.push(reader.place(stored, &node.from).map_err(fault)?);
            nodes.push(node);
        }
        if places[0] != Place::default() {
            return Err(Fault { node: 0, reason: "the root has no position".into() }.into());
        }
        for child in nodes.iter_mut().flat_map(|node| &mut node.children) {
            child.place = std::mem::take(&mut places[child.node]);
        }
        Ok(Proof { goal: self.goal(module)?, part: self.goal.part, files: self.files.clone(), nodes })
    }

    /// The nodes must be numbered from 0 and form one tree, with each after its parent and its elder siblings.
    fn check_shape(&self) -> Result<(), Fault> {
        let fault = |node: NodeId, reason: String| Err(Fault { node, reason });
        let mut has_parent = vec![false; self.nodes.len()];
        if let Some(id) =
            (0..self.nodes.len().max(1)).find(|&id| self.nodes.get(id).is_none_or(|it| it.id != id))
        {
            return fault(id, "it is missing from the list of nodes".into());
        }
        for node in &self.nodes {
            if !node.premises.is_sorted() {
                return fault(node.id, "its premises are out of order".into());
            }
            for &child in node.premises.iter().chain(&node.beside) {
                match has_parent.get_mut(child) {
                    None => return fault(node.id, format!("its premise {child} is missing")),
                    Some(taken) if *taken || child <= node.id => {
                        return fault(node.id, format!("node {child} cannot be its premise in a tree"));
                    }
                    Some(taken) => *taken = true,
                }
            }
        }
        match has_parent.iter().skip(1).position(|has| !has) {
            Some(index) => fault(index + 1, "it is the premise of no node".into()),
            None => Ok(()),
        }
    }
}

struct Reader<'a> {
    document: &'a Document,
    module: &'a Module,
    statements: FxHashMap<String, Vec<StatementId>>,
    /// Those whose text is still there, by their name and namesakes in the document.
    unedited: FxHashMap<(&'a str, usize), StatementId>,
    terms: FxHashMap<&'a str, Term>,
}

impl<'a> Reader<'a> {
    fn new(document: &'a Document, module: &'a Module) -> Self {
        let by_text = statements_by_text(&module.theory);
        let unedited = document
            .statements
            .iter()
            .filter_map(|it| Some(((&*it.rule, it.namesakes), *by_text.get(&it.text)?.get(it.twins)?)));
        Self {
            document,
            module,
            statements: statements_by_name(&module.theory),
            unedited: unedited.collect(),
            terms: FxHashMap::default(),
        }
    }

    fn parse(&self, text: &str, vars: &[Var]) -> Result<Term, String> {
        let term = self.module.reader.term(&Source::new("<proof>", None, text.to_owned()), vars);
        term.map_err(|error| {
            format!("`{text}` is not a term of {}: {}", self.module.theory.name, error.message)
        })
    }

    fn term(&mut self, text: &'a str) -> Result<Term, String> {
        if let Some(term) = self.terms.get(text) {
            return Ok(term.clone());
        }
        let term = self.parse(text, &[])?;
        self.terms.insert(text, term.clone());
        Ok(term)
    }

    fn sort(&self, name: Option<&str>) -> Result<SortId, String> {
        let name = name.ok_or("it names no sort")?;
        self.module.theory.signature.sorts.find(name).ok_or_else(|| format!("there is no sort `{name}`"))
    }

    fn goal(&mut self, stored: &'a StoredGoal) -> Result<Goal, String> {
        let (term, bound) = (self.term(&stored.term)?, stored.bound);
        let pattern = match (stored.command.as_str(), &stored.pattern) {
            ("reduce", _) => return Ok(Goal::Reduce(term)),
            ("path", _) => return Ok(Goal::Path { term, steps: [].into(), by_rules: stored.by_rules }),
            ("rewrite", _) => return Ok(Goal::Rewrite { term, bound }),
            ("frewrite", _) => return Ok(Goal::FairRewrite { term, bound, gas: stored.gas.unwrap_or(1) }),
            ("search" | "match" | "xmatch", Some(pattern)) => self.term(pattern)?,
            (other, _) => return Err(format!("`{other}` is no goal")),
        };
        let read =
            |text: &String| self.module.reader.condition(&Source::new("<proof>", None, text.clone()), &[]);
        let condition =
            stored.condition.as_ref().map_or(Ok(Vec::new()), read).map_err(|error| error.message)?;
        Ok(match crate::theory::Arrow::ALL.iter().find(|(text, _)| Some(*text) == stored.arrow.as_deref()) {
            Some(&(_, arrow)) => {
                Goal::Search { term, arrow, pattern, condition, solutions: bound, depth: stored.depth }
            }
            None if stored.command == "search" => return Err("a search needs an arrow".into()),
            None => Goal::Match {
                pattern,
                term,
                condition,
                extension: stored.command == "xmatch",
                solutions: bound,
            },
        })
    }

    fn place(&self, stored: &StoredNode, from: &Term) -> Result<Place, String> {
        let position: Option<Vec<usize>> = stored.position.iter().map(|index| index.checked_sub(1)).collect();
        let hole = [Place::hole(&self.module.theory.signature, from)];
        Ok(Place {
            position: Position(position.ok_or("positions count from 1")?),
            context: stored.context.as_ref().map(|text| self.parse(text, &hole)).transpose()?,
        })
    }

    fn node(&mut self, stored: &'a StoredNode) -> Result<Node, String> {
        let from = self.term(&stored.from)?;
        let mut to = stored.to.as_deref().map(|text| self.term(text)).transpose()?;
        let inference = match stored.inference.as_str() {
            "reflexivity" => Inference::Reflexivity,
            "transitivity" => Inference::Transitivity,
            "replacement" => Inference::Replacement(self.instance(stored)?),
            "membership" => Inference::Membership(self.instance(stored)?),
            "condition" => Inference::Condition(self.fragment(stored, &from, to.take())?),
            "builtin" => Inference::Builtin,
            "reuse" => Inference::Reuse(stored.lemma),
            other => return Err(format!("`{other}` is no inference")),
        };
        let beside = stored.beside.iter().map(|&node| Child { beside: true, ..Child::premise(node) });
        let mut children: Vec<Child> =
            stored.premises.iter().copied().map(Child::premise).chain(beside).collect();
        children.sort_by_key(|child| child.node);
        Ok(Node {
            inference,
            state: stored.state,
            from,
            to,
            stuck: stored.stuck,
            elided: stored.elided,
            children,
        })
    }

    fn fragment(&self, stored: &StoredNode, left: &Term, right: Option<Term>) -> Result<Fragment, String> {
        use Fragment::{Convertible, Differ, Equal, Join, Match, Rewrite, Sort};
        let candidates = match right {
            Some(right) => [Equal, Differ, Match, Rewrite, Join, Convertible]
                .map(|make| make(left.clone(), right.clone()))
                .into(),
            None => vec![Sort(left.clone(), self.sort(stored.sort.as_deref())?)],
        };
        let named = |fragment: &Fragment| Some(fragment.symbol()) == stored.relation.as_deref();
        candidates.into_iter().find(named).ok_or_else(|| "its relation is not one of a condition".into())
    }

    fn instance(&mut self, stored: &'a StoredNode) -> Result<Instance, String> {
        let theory = &self.module.theory;
        let name = stored.rule.as_deref().ok_or("it names no rule")?;
        let id = self
            .statement(name, stored.namesakes)
            .ok_or_else(|| format!("there is no statement `{name}`"))?;
        let statement = theory.statement(id);
        if let Conclusion::Membership(sort) = statement.conclusion
            && sort != self.sort(stored.sort.as_deref())?
        {
            return Err(format!("{name} gives the sort {}", theory.signature.sorts.name(sort)));
        }
        let mut bindings = Vec::new();
        for (key, value) in stored.substitution.iter().flatten() {
            // A variable is written without its sort where the module declares it.
            let named = |var: &&Var| {
                key.strip_prefix(&*var.name).is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
            };
            let vars = || statement.terms().flat_map(Term::var_occurrences).filter(named);
            let var =
                vars().find(|var| theory.signature.printer().var(var) == *key).or_else(|| vars().next());
            let var = var.ok_or_else(|| format!("{name} has no variable `{key}`"))?;
            bindings.push((var.clone(), self.term(value.as_str().ok_or("a binding is not a string")?)?));
        }
        let mut terms =
            |texts: &'a [String]| texts.iter().map(|text| self.term(text)).collect::<Result<_, _>>();
        let extension = (terms(&stored.extension.before)?, terms(&stored.extension.after)?);
        Ok(Instance { statement: id, substitution: bindings.into_iter().collect(), extension })
    }

    /// A name that is a place in the spec's own file holds even if that file has been renamed.
    fn statement(&self, name: &str, namesakes: usize) -> Option<StatementId> {
        if let Some(&id) = self.unedited.get(&(name, namesakes)) {
            return Some(id);
        }
        let moved =
            name.strip_prefix(&*self.document.file.to_string_lossy()).filter(|line| line.starts_with(':'));
        let moved = moved.map(|line| format!("{}{line}", self.module.theory.span.source.name));
        self.statements.get(without_folder(moved.as_deref().unwrap_or(name)))?.get(namesakes).copied()
    }
}
