//! Real public data, which the project does not carry. `script/test` runs these when ROOTSEAL_SAMPLES names its folder.

use std::{fs, path::PathBuf};

use rootseal_tests::Anvil;

use crate::support::*;

fn sample(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("ROOTSEAL_SAMPLES").expect("ROOTSEAL_SAMPLES is set")).join(name)
}

#[test]
#[ignore = "needs ROOTSEAL_SAMPLES"]
fn weather_and_epcis_are_certified_on_anvil_and_a_changed_cell_is_found() {
    let anvil = Anvil::start(&[]);
    let (user, weather) = (User::on(&anvil), sample("seattle-weather-hourly-normals.csv"));
    assert_eq!(user.json(&["add", text(&weather), "--stream", "weather"])["added"], 8759);
    let documents: Vec<PathBuf> =
        fs::read_dir(sample("epcis")).unwrap().map(|file| file.unwrap().path()).collect();
    let names: Vec<&str> = documents.iter().map(|path| text(path)).collect();
    assert_eq!(
        user.json(&[&["certify", "--stream", "epcis"], &names[..]].concat())["publish"]["anchor"]["sequence"],
        1
    );
    assert_eq!(user.verify_all(), 8759 + documents.len());

    user.run(&["check", text(&weather)]).exits(0);
    let mut lines: Vec<String> = fs::read_to_string(&weather).unwrap().lines().map(String::from).collect();
    lines[4000].push('1');
    let report =
        user.write("changed.csv", lines.join("\n")).run(&["check", "changed.csv", "--json"]).exits(1).json();
    assert_eq!((report["notCertified"].as_u64(), report["rows"][0]["line"].as_u64()), (Some(1), Some(4001)));
    assert_eq!(report["rows"][0]["nearest"]["index"], "1.1.7999");
}
