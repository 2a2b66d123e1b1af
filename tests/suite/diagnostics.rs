//! Specs with a fault on nearly every line. Each is reported at its place, and reading goes on after it.

use std::process::Command;

#[test]
fn the_readers_say_what_is_recorded() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diagnostics");
    for name in ["declarations.maude", "commands.maude", "faults.rec", "faults.ari", "faults.trs"] {
        let ran = Command::new(env!("CARGO_BIN_EXE_reduct"))
            .args(["run", name, "--color", "never"])
            .current_dir(&folder)
            .output();
        let expected = std::fs::read_to_string(folder.join(format!("{name}.expected"))).unwrap();
        assert_eq!(String::from_utf8(ran.unwrap().stderr).unwrap(), expected, "{name}");
    }
}
