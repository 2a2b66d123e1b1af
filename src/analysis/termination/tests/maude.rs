//! Maude modules: sorts, identities, memberships, `owise`, built-ins and the library.

use super::*;

fn module(imports: &str, body: &str) -> Arc<Theory> {
    theory("test.maude", &format!("mod M is {imports} {body} endm"))
}

#[track_caller]
fn ends(imports: &str, body: &str, words: &str) {
    assert_answer(&module(imports, body), Answer::Yes, words);
}

#[track_caller]
fn loops(imports: &str, body: &str, words: &str) {
    let theory = module(imports, body);
    assert_answer(&theory, Answer::No, words);
    assert!(!is_proved(&theory, Stage::Brief), "it is also proved to terminate");
}

/// For a module that does not terminate, or may not, whatever the search for loops finds.
#[track_caller]
fn is_not_proved(imports: &str, body: &str) {
    assert!(!is_proved(&module(imports, body), Stage::Brief));
}

const NAT: &str = "pr NAT . ops f g : Nat -> Nat . op h : Nat Nat -> Nat . vars N M : Nat .";
const INT: &str = "pr INT . op f : Int -> Int . op h : Int Int -> Int . vars I J : Int .";
const LIST: &str =
    "pr NAT . sort List . subsort Nat < List . op nil : -> List . op __ : List List -> List [assoc id: nil] .
    op f : List -> List . op g : Nat List -> List . vars N M : Nat . vars L K : List .";
const ABC: &str = "sort U . ops a b c : -> U . vars X Y : U .";

#[test]
fn numerals_are_towers_of_successors() {
    ends(NAT, "eq f(0) = 1 . eq f(s N) = s N * f(N) .", "subterm criterion");
    ends(NAT, "eq f(3) = f(2) + f(1) .", "");
    loops(NAT, "eq f(s N) = f(100) .", "");
    loops(NAT, "eq f(100) = f(99 + 1) .", "again and again");
    ends(NAT, "eq f(s N) = f(N quo 2) .", "");
}

#[test]
fn guards_on_integers_give_ranking_functions() {
    ends(INT, "ceq f(I) = f(I - 1) if I > 0 .", "has the rank argument 1");
    ends(
        INT,
        "eq f(I) = I . eq h(I, J) = if I >= J then 0 else I + h(I + 2, J) fi .",
        "argument 2 - argument 1",
    );
    ends(NAT, "ceq f(N) = f(sd(N, 1)) if N > 0 .", "A number has one value");
    ends(NAT, "ceq h(N, M) = h(M, N rem M) if M > 0 .", "ranking function");
    ends(NAT, "ceq f(N) = f(M) if N > 0 /\\ M := N quo 2 .", "ranking function");
    ends(NAT, "crl f(N) => f(N + 1) if N < 1000 .", "ranking function");
    ends(NAT, "ceq h(N, M) = h(N, M + 1) if M * M <= N .", "ranking function");
    ends(NAT, "ceq f(N) = f(sd(N, 1)) if N rem 2 = 1 .", "ranking function");
    is_not_proved(INT, "eq false = true . ceq f(I) = f(I - 1) if I > 0 .");
    is_not_proved(INT, "ceq f(I) = f(I - 1) if I < 0 .");
    is_not_proved(INT, "ceq f(I) = f(I quo 2) if I >= 0 .");
    is_not_proved(NAT, "ceq f(N) = f(sd(N, 2)) if N > 0 .");
    is_not_proved("pr RAT . op f : Rat -> Rat .", "ceq f(R:Rat) = f(R:Rat * 1/2) if R:Rat > 0 .");
}

#[test]
fn a_number_with_two_values_has_no_rank() {
    let two_values = "op c : -> Nat . eq c = 0 . eq c = 1 .";
    is_not_proved(NAT, &format!("{two_values} ceq f(N) = f(sd(N, 1)) if N > 0 ."));
    ends(NAT, &format!("{two_values} ceq f(N) = f(N + 1) if N < 9 ."), "ranking function");
}

#[test]
fn a_number_that_cannot_get_stuck_is_zero_or_above() {
    let (defined, ground) = ("pr NAT . op f : Nat -> Nat . vars N M : Nat .", "terms have no variables");
    let factorial = "eq f(N) = if N == 0 then 1 else N * f(sd(N, 1)) fi .";
    ends(defined, factorial, ground);
    ends(defined, "eq f(0) = 1 . eq f(N) = N * f(sd(N, 1)) [owise] .", ground);
    ends(defined, "ceq f(N) = 1 if N < 10 . eq f(N) = 1 + f(N quo 10) [owise] .", ground);
    ends(defined, "eq f(s s s N) = 0 . eq f(N) = f(N + 1) [owise] .", ground);
    for stuck in [
        "op c : -> Nat .",
        "op c : -> Nat [ctor] .",
        "op g : Nat -> Nat . eq g(0) = 0 .",
        "sort S . subsort S < Nat . op c : -> S [ctor] .",
        "sort S . op a : -> S [ctor] . op b : -> S . op g : S -> Nat . eq g(a) = 0 .",
    ] {
        let theory = module(defined, &format!("{stuck} {factorial}"));
        assert!(!is_proved(&theory, Stage::Brief), "{stuck}");
    }
    is_not_proved(defined, "eq f(1) = 1 . eq f(N) = f(sd(N, 2)) [owise] .");
    is_not_proved(defined, "eq f(100) = 1 . eq f(N) = f(N + 1) [owise] .");
    is_not_proved(defined, "ceq f(N) = 1 if N > 5 /\\ N < 9 . eq f(N) = f(N + 1) [owise] .");
    is_not_proved(defined, "eq f(0) = 1 [nonexec] . eq f(N) = f(N quo 2) [owise] .");
    is_not_proved(
        "pr INT . op f : Int -> Int .",
        "eq f(I:Int) = if I:Int == 0 then 1 else f(I:Int - 1) fi .",
    );
}

#[test]
fn a_sort_bounds_a_number_if_no_step_leaves_it() {
    let halving = "op g : Nat -> Nat . eq g(s N:Nat) = g(N:Nat quo 2) .";
    ends(INT, halving, "ranking function");
    ends(NAT, "eq f(Z:NzNat) = f(sd(Z:NzNat, 1)) .", "ranking function");
    is_not_proved(INT, "op _-_ : Nat Nat -> Nat [ditto] . op c : -> Nat . eq f(N:Nat) = f(N:Nat - 1) .");
}

#[test]
fn a_narrowed_built_in_has_no_value() {
    assert!(!is_proved(&module(NAT, "eq f(1) = f(2 quo 2) ."), Stage::Fair));
}

#[test]
fn a_large_number_is_itself_where_nothing_is_evaluated() {
    is_not_proved(NAT, "op k : Nat -> Nat [strat (0)] . eq k(s N) = k(100) .");
}

#[test]
fn a_left_side_that_collapses_defines_its_argument() {
    let set = "sort U . ops a b c e : -> U . op _;_ : U U -> U [assoc comm id: e] . eq a ; X:U = b .";
    is_not_proved(set, "ceq c = c if b = a .");
    assert_ne!(prove(&module(set, "rl a => a ."), &Budget::default()).answer, Answer::No);
    let modular = module(NAT, "eq s s N = N . rl f(2) => f(2) .");
    assert_ne!(prove(&modular, &Budget::default()).answer, Answer::No);
}

#[test]
fn the_witness_is_a_term_on_which_reduce_loops() {
    let theory = module(NAT, "eq f(0) = 0 . eq f(N) = g(f(N)) .");
    let witness = prove(&theory, &Budget::default()).witness.unwrap();
    assert_eq!(theory.signature.show(&witness), "f(1)");
    loops(ABC, "eq a = b . eq a = a .", "`reduce` takes other steps");
}

#[test]
fn the_branches_of_an_if_wait_for_its_test() {
    ends(ABC, "op p : U -> Bool . eq p(a) = true . eq b = if p(a) then c else b fi .", "");
    loops(ABC, "op p : U -> Bool . eq p(a) = false . eq b = if p(a) then c else b fi .", "");
    ends(ABC, "rl b => if true then c else b fi .", "");
    is_not_proved(ABC, "op p : -> Bool . rl p => true . rl b => if p then c else b fi .");
    let lazy =
        "sort S . op _:_ : Nat S -> S [strat (1 0)] . op from : Nat -> S . eq from(N) = N : from(s N) .";
    ends(NAT, &format!("{lazy} ceq f(N) = f(N + 1) if N < 9 ."), "ranking function");
    // `h` has no equation, so `f(h(0, 0))` has a test that sticks, and then both branches are evaluated.
    assert_ne!(
        prove(&module(NAT, "eq f(N) = if N < 9 then f(N + 1) else 0 fi ."), &Budget::default()).answer,
        Answer::Yes
    );
}

#[test]
fn an_owise_equation_loops_only_where_it_applies() {
    loops(NAT, "eq f(0) = 0 . eq f(N) = f(N) [owise] .", "f(1)");
    assert_ne!(
        prove(&module(NAT, "eq f(N) = 0 . eq f(N) = f(N) [owise] ."), &Budget::default()).answer,
        Answer::No
    );
}

#[test]
fn a_loop_may_need_a_large_number() {
    loops(NAT, "ceq f(N) = 0 if g(N) = 0 . ceq g(N) = 0 if N > 100 /\\ f(N) = 0 .", "101");
}

#[test]
fn a_variable_can_be_the_identity() {
    ends(LIST, "eq f(nil) = nil . eq f(N L) = f(L) N .", "subterm criterion");
    ends(LIST, "eq g(N, nil) = N . eq g(N, M L) = if N < M then N M L else M g(N, L) fi .", "");
    loops(LIST, "eq f(K L) = f(K) f(L) .", "");
    is_not_proved(LIST, "eq f(N L) = f(N) .");
}

#[test]
fn an_element_weighs_more_than_the_empty_list() {
    let filter = "eq g(N, nil) = nil . eq g(N, M L) = if M < N then M g(N, L) else g(N, L) fi .";
    ends(LIST, &format!("{filter} eq f(N L) = f(g(N, L)) N ."), "each term of sort Nat is at least 1");
    is_not_proved(LIST, &format!("{filter} eq f(N L) = f(g(s N, N L)) ."));
    let lists = "pr LIST{Nat} . op f : List{Nat} -> Nat . var L : NeList{Nat} . var N : Nat .";
    ends(lists, "eq f(L) = head(L) + f(tail(L)) .", "each term of sort NeList{Nat} is at least 1");
    is_not_proved(LIST, "mb nil : Nat . eq f(N L) = f(L) .");
    is_not_proved(LIST, "op e : -> Nat . eq e = nil . eq g(N, L) = L . eq f(N L) = f(e g(N, L)) .");
}

#[test]
fn idempotence_matches_a_single_term() {
    let pairs = "op _;_ : U U -> U [comm idem] . ops f g : U -> U .";
    ends(ABC, &format!("{pairs} eq f(g(X) ; Y) = f(X) ."), "subterm criterion");
    loops(ABC, &format!("{pairs} eq f(X ; Y) = f(Y) ."), "");
}

#[test]
fn the_lazy_connectives_wait_for_their_first_argument() {
    let test = "pr EXT-BOOL . pr INT . op p : Int -> Bool . var I : Int .";
    ends(test, "eq p(I) = I <= 0 or-else p(I - 1) .", "ranking function");
    is_not_proved(test, "eq p(I) = I <= 0 and-then p(I - 1) .");
    is_not_proved(test, "eq p(I) = I <= 0 or p(I - 1) .");
}

#[test]
fn a_membership_on_numerals_must_not_compute() {
    let even = "pr NAT . sort Even . subsort Even < Nat . var N : Nat . op f : Nat -> Nat .";
    ends(even, "cmb s s N : Even if N : Even . eq f(s N) = f(N) + 1 .", "subterm criterion");
    is_not_proved(even, "cmb s N : Even if N + 2 : Even .");
    is_not_proved(even, "cmb s N : Even if f(N) : Even . eq f(N) = N + 2 .");
}

#[test]
fn a_reduction_that_only_grows_is_named() {
    let theory = module(INT, "eq f(0) = 1 . eq f(I) = f(I - 1) [owise] .");
    assert_answer(&theory, Answer::Maybe, "Try f(-1)");
}

#[test]
fn sorts_keep_a_statement_from_applying() {
    let sorts = "sorts A B . subsort A < B . op b : -> B . op f : B -> B . eq f(X:A) = f(b) .";
    ends(sorts, "", "No chain");
    loops(sorts, "op a : -> A . eq b = a .", "");
    is_not_proved(sorts, "mb b : A .");
}

#[test]
fn a_membership_evaluates_its_condition() {
    let sorts = "sorts Even N . subsort Even < N . op z : -> Even . op s : N -> N . var X : N .";
    ends(sorts, "cmb s(s(X)) : Even if X : Even .", "");
    loops(sorts, "cmb s(X) : Even if s(X) : Even .", "");
}

#[test]
fn frozen_binds_rules_and_strat_binds_equations() {
    ends(ABC, "op f : U -> U [frozen] . rl a => f(a) .", "");
    loops(ABC, "op f : U -> U [frozen] . eq a = f(a) .", "");
    ends(ABC, "op f : U -> U [strat (0)] . eq a = f(a) .", "");
    loops(ABC, "op f : U -> U [strat (0)] . rl a => f(a) .", "");
    is_not_proved(ABC, "op f : U -> U [frozen] . eq a = b . rl f(b) => f(a) .");
}

#[test]
fn rules_loop_on_normal_forms() {
    loops(NAT, "rl f(N) => f(N + 1) .", "an instance of the first term");
    loops(NAT, "crl f(N) => f((N + 1) rem 3) if N < 3 .", "The rules lead back to a state");
    let masked = module(ABC, "eq a = b . rl a => a .");
    assert_ne!(prove(&masked, &Budget::default()).answer, Answer::No);
}

#[test]
fn the_library_is_trusted_until_the_user_extends_it() {
    let lists = "pr LIST{Nat} . op f : List{Nat} -> Nat . var N : Nat . var L : List{Nat} .";
    ends(lists, "eq f(nil) = 0 . eq f(N L) = size(reverse(L)) + f(L) .", "subterm criterion");
    is_not_proved(lists, "eq f(N L) = f(reverse(N L)) .");
    is_not_proved(lists, "op odd : -> List{Nat} . eq size(odd) = size(0 odd) + size(odd) .");
    is_not_proved(NAT, "eq 2 = 1 + 1 .");
}
