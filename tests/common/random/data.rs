//! Specs on data: long lists and large multisets, and numbers around the sizes of machine words.

use super::{Dice, RandomSpec};

/// For each letter, the forms that `#letter` stands for: those that nest, and those that end a term.
type Grammar = [(char, &'static [&'static str], &'static [&'static str])];

fn expand(dice: &mut Dice, grammar: &Grammar, form: &str, depth: usize) -> String {
    let mut parts = form.split('#');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (_, nested, leaves) = grammar.iter().find(|(letter, ..)| part.starts_with(*letter)).expect(part);
        let is_leaf = depth == 0 || nested.is_empty() || dice.below(5) == 0;
        let inner = dice.pick(if is_leaf { leaves } else { nested });
        text += &expand(dice, grammar, inner, depth.saturating_sub(1));
        text += &part[1..];
    }
    text
}

const COLLECTIONS: &Grammar = &[
    ('n', &[], &["0", "1", "2", "3", "5", "7"]),
    ('l', &[], &["0", "1", "2", "4", "9", "17", "33", "70", "150"]),
    ('N', &["size(#C)", "sum(#C)", "count(#E, #C)", "get(#n, #C)"], &["#n", "#l"]),
    ('E', &["#N", "k(#n)"], &["#n", "#l", "k(#n)", "x", "y", "[#n, #n]"]),
    (
        'C',
        &[
            "(#C ; #C)",
            "(#E ; #C)",
            "(#C ; #E ; #C)",
            "del(#E, #C)",
            "rev(#C)",
            "inc(#C)",
            "odds(#C)",
            "sort(mix(12, #n))",
            "put(#n, #n, table(#l))",
        ],
        &["up(#l)", "mix(#l, #n)", "table(#l)", "copies(#l, #E)", "(#E ; #E)"],
    ),
    (
        'B',
        &["has(#E, #C)", "twice(#C)", "sub(#C, #C)", "#C == #C", "up(#l) ; #C == #C ; up(#l)", "#C :: NeC"],
        &["true"],
    ),
    ('S', &["(#S ; #s)", "(#s ; #S)"], &["(#s ; #s)"]),
    ('s', &[], &["#n", "#n", "x", "y", "k(#n)", "[#n, #n]"]),
];

/// They are confluent, alone and together.
const LAWS: [&str; 6] = [
    "eq k(N) ; k(M) = k(N + M) .",
    "eq N ; N = N .",
    "eq x ; x ; x = x .",
    "eq y ; y = y .",
    "ceq k(N) = k(N rem 6) if N > 5 .",
    "eq [N, 7] = [N, 0] .",
];

const MOVES: [&str; 8] = [
    "rl x ; E => E ; x ; 0 .",
    "crl N ; M => N + M if N < M .",
    "rl N ; N => x .",
    "rl k(s N) => k(N) ; N .",
    "rl [N, M] ; N => [M, N] .",
    "rl < E ; C > => < C > .",
    "crl < C ; N ; D > => < D ; C > if N > 1 .",
    "crl < C > => < D > if D ; x ; F := C .",
];

pub fn collections(seed: u64) -> RandomSpec {
    let mut dice = Dice::new(seed);
    let axioms = dice.pick(&[
        "assoc",
        "assoc id: nil",
        "assoc id: nil",
        "assoc comm",
        "assoc comm id: nil",
        "assoc comm id: nil",
    ]);
    let (commutes, has_identity) = (axioms.contains("comm"), axioms.contains("id:"));
    let mut signature = format!(
        "  protecting NAT .  sorts Elt NeC C Top .  subsorts Nat < Elt < NeC < C .
  op nil : -> C .  ops x y : -> Elt .  op k : Nat -> Elt .  op [_,_] : Nat Nat -> Elt .  op <_> : C -> Top .
  op _;_ : C C -> C [{axioms}] .
  ops size sum : C -> Nat .  op count : Elt C -> Nat .  op get : Nat C -> Nat .  op put : Nat Nat C -> C .
  op del : Elt C -> C .  ops rev inc odds sort : C -> C .  ops up table : Nat -> C .  op mix : Nat Nat -> C .
  op copies : Nat Elt -> C .  op has : Elt C -> Bool .  op twice : C -> Bool .  op sub : C C -> Bool .
  vars N M V : Nat .  vars E F : Elt .  vars C D G : C .\n"
    );
    signature += dice.pick(&[
        "",
        "  op _;_ : NeC NeC -> NeC [ditto] .\n",
        "  op _;_ : NeC C -> NeC [ditto] .  op _;_ : C NeC -> NeC [ditto] .\n",
    ]);
    let around = |middle: &str| if commutes { format!("{middle} ; C") } else { format!("C ; {middle} ; D") };
    let mut text = format!(
        "eq up(0) = 0 .  eq up(s N) = up(N) ; s N .
        eq table(0) = [0, 0] .  eq table(s N) = [s N, N * N] ; table(N) .
        eq mix(0, M) = M .  eq mix(s N, M) = M ; mix(N, (M * 7 + N) rem 23) .
        eq copies(0, E) = E .  eq copies(s N, E) = E ; copies(N, E) .
        eq size(nil) = 0 .  eq size(E ; C) = s size(C) .  eq rev(nil) = nil .  eq rev(C ; E) = E ; rev(C) .
        eq count(E, nil) = 0 .  eq count(E, F ; C) = if E == F then 1 else 0 fi + count(E, C) .
        eq sum(nil) = 0 .  ceq sum(C ; E) = sum(C) if not E :: Nat .  eq sum(C ; N) = N + sum(C) .
        eq has(E, {element}) = true .  eq has(E, C) = false [owise] .
        eq twice({twice}) = true .  eq twice(C) = false [owise] .
        eq sub(G, {part}) = true .  eq sub(G, C) = false [owise] .
        ceq get(N, {entry}) = 1 if V > 3 .  eq get(N, C) = 0 [owise] .
        eq put(N, M, {entry}) = {changed} .  eq put(N, M, C) = C ; [N, M] [owise] .
        eq del(E, {element}) = del(E, {rest}) .  eq del(E, C) = C [owise] .
        ceq odds({number}) = odds({rest}) if 2 divides N .  eq odds(C) = C [owise] .",
        element = around("E"),
        number = around("N"),
        twice = around("E ; E"),
        part = around("G"),
        entry = around("[N, V]"),
        changed = around("[N, M]"),
        rest = if commutes { "C" } else { "C ; D" },
    );
    text += "\neq inc(nil) = nil .  eq inc(E ; C) = if E :: Nat then [0, 1] else E fi ; inc(C) .";
    if !has_identity {
        text += "\neq size(E) = 1 .  eq rev(E) = E .  eq count(E, F) = if E == F then 1 else 0 fi .
            eq sum(N) = N .  ceq sum(E) = 0 if not E :: Nat .  eq inc(E) = if E :: Nat then [0, 1] else E fi .";
    }
    if has_identity && !commutes {
        text += "\nceq sort(C ; N ; M ; D) = sort(C ; M ; N ; D) if M < N .";
    }
    text += "\neq sort(C) = C [owise] .";
    let mut statements: Vec<String> =
        text.lines().flat_map(|line| line.trim().split("  ")).map(Into::into).collect();
    // Between the steps of a function on a list, a law would see neighbours that depend on the order of the steps.
    let laws = if commutes { &LAWS[..] } else { &LAWS[4..] };
    statements.extend(laws.iter().filter(|_| dice.below(3) == 0).map(|law| (*law).to_owned()));
    statements.extend(MOVES.into_iter().filter(|_| dice.below(2) == 0).map(Into::into));
    let mut make = |form: &str, depth, count| -> Vec<String> {
        (0..count).map(|_| expand(&mut dice, COLLECTIONS, form, depth)).collect()
    };
    let terms = [make("#C", 3, 4), make("#N", 3, 3), make("#B", 3, 4)].concat();
    let queries = [
        make("search [, 2] < #S > =>* T:Top .", 3, 2),
        make(
            if commutes {
                "search up(17) ; #S =>1 C ; x ; E ."
            } else {
                "search < up(#l) ; #S > =>1 < C ; x ; E > ."
            },
            2,
            1,
        ),
        make("match C ; E ; D <=? #S such that E =/= x .", 3, 1),
        make("xmatch N ; E <=? #S .", 4, 1),
    ];
    RandomSpec {
        signature,
        statements,
        terms,
        states: make("< #S >", 4, 2),
        queries: queries.concat(),
        ..RandomSpec::default()
    }
}

const WORDS: &Grammar = &[
    ('e', &[], &["0", "1", "1", "2", "2", "3", "4", "x", "id(2)", "s id(0)"]),
    ('W', &["#W ; #e", "#e ; #W", "#e ; #W", "id(#W) ; #e"], &["#e", "#e ; #e"]),
    ('P', &["#p ; #P", "#P ; #p"], &["#p ; #p"]),
    ('p', &[], &["S1:Good", "S2:Good", "S3:Best", "N", "E", "V:NzNat", "K", "1"]),
];

/// Lists and multisets whose sorts come from memberships alone.
pub fn memberships(seed: u64) -> RandomSpec {
    let mut dice = Dice::new(seed);
    let axioms =
        dice.pick(&["assoc", "assoc id: nil", "assoc comm", "assoc comm id: nil", "comm", "id: nil"]);
    let signature = format!(
        "  protecting NAT .  sorts Elt Best Good Word Top .  subsorts Nat < Elt < Word .  subsorts Best < Good < Word .
  op nil : -> [Word] .  op x : -> Elt .  op id : [Word] -> [Word] .  op <_> : [Word] -> Top .
  op _;_ : [Word] [Word] -> [Word] [{axioms} gather (e E)] .  ops t0 t1 t2 : [Word] -> Bool .
  vars N M : Nat .  vars E F : Elt .  var W : Word .  var G : Good .  vars K J : [Word] .\n"
    );
    let optional = [
        "mb E ; W : Word .",
        "cmb N ; M : Good if N <= M .",
        "cmb N ; M ; W : Good if N <= M /\\ M ; W : Good .",
        "cmb N ; G : Good if 2 divides N .",
        "mb N ; N : Best .",
        "mb x ; G : Best .",
        "mb G ; G : Best .",
        "rl G => x .",
        "rl < N ; G > => < G > .",
        "crl N ; M => s N if N ; M : Good /\\ N < 2 .",
    ];
    let mut statements = vec!["eq id(K) = K .".to_owned()];
    statements.extend(optional.into_iter().filter(|_| dice.below(3) > 0).map(Into::into));
    for name in ["t0", "t1", "t2"] {
        statements.push(expand(&mut dice, WORDS, &format!("eq {name}(#P) = true ."), 1));
        statements.push(format!("eq {name}(K) = false [owise] ."));
    }
    let mut make = |form: &str, depth, count| -> Vec<String> {
        (0..count).map(|_| expand(&mut dice, WORDS, form, depth)).collect()
    };
    let terms = [make("#W", 4, 4), make("t0(#W)", 4, 2), make("t1(#W)", 4, 2), make("t2(#W)", 3, 2)].concat();
    let queries = [
        make("search [, 2] < #W > =>* T:Top .", 3, 2),
        make("search < #W > =>1 < K ; G > .", 4, 1),
        make("match #P <=? #e ; #e ; #e ; #e .", 0, 2),
    ];
    RandomSpec {
        signature,
        statements,
        terms,
        states: make("< #W >", 4, 2),
        queries: queries.concat(),
        ..RandomSpec::default()
    }
}

/// `%` is a number in a command, and a variable in a statement.
const NUMBERS: &Grammar = &[
    ('n', &[], &["0", "1", "2", "3", "7", "31", "32", "62", "63", "64"]),
    (
        'w',
        &[],
        &[
            "2147483647",
            "2147483648",
            "4294967296",
            "3037000500",
            "140737488355328",
            "1152921504606846975",
            "2305843009213693952",
            "4611686018427387903",
            "4611686018427387904",
            "9223372036854775807",
            "9223372036854775808",
            "18446744073709551616",
        ],
    ),
    ('c', &[], &["#n", "#n", "#w", "-#w", "-1", "-2", "-7"]),
    (
        'N',
        &["abs(#I)", "s #N", "sd(#N, #N)", "gcd(#I, #I)", "lcm(#I, #I)", "modExp(#N, #n, s #N)"],
        &["#n", "#w"],
    ),
    (
        'I',
        &[
            "(#I + #I)",
            "(#I + #I + #I)",
            "(#I - #I)",
            "(#I * #I)",
            "(- #I)",
            "(#I quo #I)",
            "(#I rem #I)",
            "(#I ^ 2)",
            "(#N)",
            "min(#I, #I)",
            "max(#I, #I)",
            "(#I & #I)",
            "(#I | #I)",
            "(#I xor #I)",
            "(~ #I)",
            "(#I << #n)",
            "(#I >> #n)",
            "(if #B then #I else #I fi)",
            "shape(#I)",
        ],
        &["#c", "%", "%", "%"],
    ),
    (
        'B',
        &[
            "(#I < #I)",
            "(#I <= #I)",
            "(#I > #I)",
            "(#I >= #I)",
            "(#I == #I)",
            "(#I =/= #I)",
            "(#I :: Nat)",
            "(#I :: NzInt)",
            "(3 divides #I)",
            "(not #B)",
            "(#B and #B)",
            "(#B or #B)",
            "(#B xor #B)",
            "(#B implies #B)",
        ],
        &["true", "false", "(% < %)"],
    ),
];

pub fn numbers(seed: u64) -> RandomSpec {
    let mut dice = Dice::new(seed);
    let signature = "  protecting INT .  op u : -> Int .  op n : -> Nat .  op shape : Int -> Int .
  ops f0 f1 f2 f3 : Int Int -> Int .  vars I J K : Int .  var N : Nat .  var P : NzNat .\n";
    let shapes = [
        "eq shape(s s s N) = N .",
        "eq shape(- s P) = P .",
        "eq shape(-1) = 5 .",
        "eq shape(2) = -2 .",
        "eq shape(I + u) = I .",
    ];
    let mut statements: Vec<String> =
        shapes.into_iter().filter(|_| dice.below(3) > 0).map(Into::into).collect();
    statements.push("eq shape(I) = I [owise] .".into());
    // `%` stands for one of `values`.
    let make = |dice: &mut Dice, form: &str, values: &[&str]| -> String {
        let text = expand(dice, NUMBERS, form, 3);
        let fill = |c: char| if c == '%' { dice.pick(values).to_owned() } else { c.to_string() };
        let text: String = text.chars().map(fill).collect();
        expand(dice, NUMBERS, &text, 0)
    };
    let mut terms = Vec::new();
    for name in ["f0", "f1", "f2", "f3"] {
        let form = dice.pick(&[
            "ceq @ = #I if #B .",
            "ceq @ = K + #I if K := #I /\\ #B .",
            "ceq @ = N * #I if s N := #I .",
        ]);
        let left = format!("{name}(I, J)");
        statements.push(make(&mut dice, &form.replace('@', &left), &["I", "J"]));
        statements.push(make(&mut dice, &format!("eq {left} = #I [owise] ."), &["I", "J"]));
        terms.extend((0..4).map(|_| {
            make(&mut dice, &format!("{name}(%, %)"), &["#c", "#c", "#c", "#c", "#c", "#c", "u", "n"])
        }));
        terms.push(make(&mut dice, "#I", &["#c"]));
    }
    RandomSpec { signature: signature.into(), statements, terms, ..RandomSpec::default() }
}
