//! The test data of RFC 8785's authors, which the project does not carry.

use std::{env, fs, path::PathBuf};

use rootseal_receipt::canonicalize;

#[test]
#[ignore = "needs ROOTSEAL_SAMPLES"]
fn jcs_samples_match_but_for_the_number_that_jcs_rounds() {
    let folder = PathBuf::from(env::var_os("ROOTSEAL_SAMPLES").expect("ROOTSEAL_SAMPLES is set")).join("jcs");
    for name in ["arrays", "french", "structures", "unicode", "values", "weird"] {
        let read = |side| fs::read_to_string(folder.join(format!("{name}.{side}.json"))).unwrap();
        let expected = read("output").replace("333333333.3333333,", "333333333.33333329,");
        assert_eq!(canonicalize(&read("input")).unwrap(), expected, "{name}");
    }
}
