//! What all commands share: usage, exit statuses and output.

use crate::common::reduct;

#[test]
fn bad_usage_has_status_2() {
    assert!(reduct(&["man", "--timeout", "soon"]).exits(2).stderr.contains("number of seconds"));
    assert!(reduct(&["completion"]).exits(2).stderr.contains("completions"));
}

#[test]
fn completions_and_the_manual_name_the_flags() {
    assert!(reduct(&["completions", "bash"]).exits(0).stdout.contains("--max-memory"));
    let page = reduct(&["man"]).exits(0).stdout;
    assert!(
        page.contains(".TH reduct") && page.contains("max\\-memory") && page.contains("reduct completions")
    );
}
