//! Down after up is the identity, for terms and for modules.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::random::{FAMILIES, seeds};
use crate::syntax::load_text;
use crate::term::{SortId, Term};
use crate::theory::Theory;
use crate::theory::meta::{Quoting, Vocabulary};

/// All that decides what a module means, by names. Its terms are put in the order of `home`.
fn described(theory: &Theory, home: Quoting) -> BTreeSet<String> {
    let (signature, sorts) = (&theory.signature, &theory.signature.sorts);
    let proper = || (0..sorts.count() as u16).map(SortId).filter(|&it| !sorts.is_kind(it));
    let name = |sort: SortId| match sorts.is_kind(sort) {
        true => format!("{:?}", BTreeSet::from_iter(sorts.members(sort).iter().map(|&it| sorts.name(it)))),
        false => sorts.name(sort).to_string(),
    };
    let mut lines = BTreeSet::new();
    for lower in proper() {
        lines.extend(proper().filter(|&it| sorts.leq(lower, it)).map(|it| name(lower) + " < " + &name(it)));
    }
    for (_, operator) in signature.ops() {
        let it = &operator.attributes;
        let identities =
            [&it.left_identity, &it.right_identity].map(|it| it.as_ref().map(|it| signature.show(it)));
        let laws = (it.assoc, it.comm, it.idem, it.iter, it.memo, identities, &it.strategy, &it.frozen);
        for declaration in &operator.declarations {
            let domain = Vec::from_iter(declaration.domain.iter().map(|&it| name(it)));
            lines.insert(format!("{} : {domain:?} -> {} {laws:?}", operator.name, name(declaration.range)));
        }
    }
    for it in &theory.statements {
        let terms = Vec::from_iter(it.terms().map(|term| {
            home.object.show(&home.down(&Quoting { object: signature, ..home }.up(term)).unwrap())
        }));
        lines.insert(format!(
            "{terms:?} {:?}",
            (it.is_rule(), it.is_equation(), it.owise, &it.label, it.nonexec.is_some())
        ));
    }
    lines
}

/// `text` has the module `R`, and commands in it. Gives the number of terms that were tried.
fn comes_back(text: &str) -> usize {
    let spec = load_text("r.maude", &format!("{text}\nfmod UPPER is pr META-LEVEL . endfm\nred true ."));
    let (last, commands) = (spec.commands.last().unwrap(), &spec.commands[..spec.commands.len() - 1]);
    let (upper, object) =
        (&last.module.as_ref().unwrap().theory, &commands[0].module.as_ref().unwrap().theory);
    let (words, mirror) = (Vocabulary::new(&upper.signature), upper.reflection.as_ref().unwrap());
    let quoting = Quoting { words: &words, object: &object.signature };
    for flat in [false, true] {
        let quoted = mirror.up_module(&words, &words.qid("R"), flat).unwrap();
        let back = Arc::clone(mirror).down_module(&words, &quoted).unwrap();
        let (before, after) = (described(object, quoting), described(&back.theory, quoting));
        assert_eq!(Vec::from_iter(before.symmetric_difference(&after)), Vec::<&String>::new(), "{text}");
    }
    let goals = commands.iter().filter_map(|it| Some(it.goal()?.1.term()));
    let terms: Vec<&Term> = goals.chain(object.statements.iter().flat_map(|it| it.terms())).collect();

    for &term in &terms {
        assert_eq!(&quoting.down(&quoting.up(term)).unwrap(), term, "{text}");
    }
    terms.len()
}

#[test]
fn random_modules_and_their_terms_come_back() {
    for seed in seeds(0..3) {
        for (_, make) in FAMILIES {
            let spec = make(seed);
            assert!(comes_back(&format!("{}red true .\n{}", spec.module(), spec.commands().join("\n"))) > 5);
        }
    }
}

#[test]
fn literals_instances_and_odd_names_come_back() {
    let text = r#"mod R is pr CONVERSION + QID + MAP{Qid, Rat} * (op _,_ to _;_) . sort T .
        op [_,_] : T [T] ~> T . ops a.b {} two words : -> T . op <_>`(_`) : Float String -> T . endm
        red 'a.B |-> -3/4 ; '`( |-> 100000000000000000000 .  red [a.b, [{}, X:[T]]] .  red < -1.5e10 >("a \"b\"\n") ."#;
    assert!(comes_back(text) > 3);
}
