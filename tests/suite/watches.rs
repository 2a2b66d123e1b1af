//! Watches, comparisons of states, and what is hidden.

use crate::debugger::shows;

const SHOP: &[&str] = &["samples/shop.maude"];
const OBJECTS: &[&str] = &["tests/diagnosis/dead-rule.maude"];

#[test]
fn one_attribute_of_an_object_is_followed_through_a_rewrite() {
    shows(
        OBJECTS,
        &[
            ("rewrite start", ""),
            ("watch < car : Car | at: N >", "Watch 1 is set."),
            ("next-change", "Watch 1: 0 ⇒ 1"),
            ("next-change 1", "Watch 1: 1 ⇒ 2"),
            ("previous-change", "Watch 1: 0 ⇒ 1"),
            ("break-change", "stops the run"),
            ("continue", "Watch 1: 1 ⇒ 2"),
            ("continue", "by queue"),
            ("continue", "Done"),
            ("view watches", "0 0 1 leave 1 2 drive 2 3 queue 3"),
            ("reverse-continue", "Watch 1: 2 ⇒ 3"),
        ],
    );
}

#[test]
fn in_a_search_the_table_follows_the_path_to_the_selected_state() {
    shows(
        SHOP,
        &[
            ("search monday =>! X:Shop", ""),
            ("watch count(tea, Stock) where stock(Stock)", ""),
            ("watch parcel('a, B)", ""),
            ("continue", ""),
            ("view watches", "6 1 x atlas ; 1 x lamp"),
            ("unwatch 2", "Watch 2 is deleted."),
            ("view watches", "0 9"),
        ],
    );
}

#[test]
fn a_term_takes_its_variables_from_the_state_and_a_reduction_has_watches_too() {
    shows(SHOP, &[("run 4", ""), ("watch weight(B)", ""), ("next-change", "Watch 1:"), ("unwatch", "")]);
    shows(
        &["tests/diagnosis/halted-machine.maude", "< inc ; dbl ; inc ; dec | 3 >"],
        &[("watch < P:Code | N:Nat >", ""), ("continue", ""), ("view watches", "dec 9")],
    );
}

#[test]
fn any_two_states_are_compared() {
    shows(
        OBJECTS,
        &[
            ("run 1", ""),
            ("continue", ""),
            ("diff 0 3", "From state 0 to state 3: 1 difference car: at: 0 ⇒ 3"),
            ("state 1", ""),
            ("diff", "car: at: 0 ⇒ 1"),
            ("mark", "compared with event"),
            ("state 3", ""),
            ("diff", "car: at: 1 ⇒ 3"),
            ("copy", "< car : Car | at: 3,tank: 9 > < gate : Gate | toll: 2 >"),
        ],
    );
}

#[test]
fn steps_pass_over_what_is_hidden() {
    shows(
        SHOP,
        &[
            ("reduce percent(5, price(tea))", ""),
            ("hide CATALOGUE", "Hidden: CATALOGUE."),
            ("step", "reduce percent(5, 450)"),
            ("back", "At the start"),
            ("unhide", "Nothing is hidden."),
            ("step", "reduce price(tea)"),
            ("break price:14", "Breakpoint 1: shop.maude:14"),
            ("pairs rules not-joinable", "critical pair"),
        ],
    );
}

#[test]
fn a_trace_of_large_states_shows_their_changes() {
    let trace =
        crate::common::reduct(&["trace", "tests/screen/same-both-sides.maude", "town", "--width", "60"])
            .exits(0)
            .stdout;
    assert!(trace.contains("depot(north, …, 0 ⇒ 1)"), "{trace}");
}
