//! A doubt about a table stores nothing, and its advice can be followed as it is typed.

use crate::support::*;

#[test]
fn the_advised_flags_read_the_file_right() {
    for (text, shown, flags, record) in [
        (
            "00:00,4.1\n00:10,4.2\n",
            "\n  1 | 00:00,4.1\n",
            "--columns time,value2",
            r#"{"time":"00:00","value2":"4.1"}"#,
        ),
        ("t,c\n1,4\nc,t\n5,2\n", "\n  3 | c,t\n", "--all-tables", r#"{"c":"5","t":"2"}"#),
        ("t,c\n1,4\nc,t\n5,2\n", "\n  1 | t,c\n", "--lines 3-", r#"{"c":"5","t":"2"}"#),
        ("a,b,c\nA2,\",4\nA3,\",9\n", "\n  2 | A2,\",4\n", "--no-quotes", r#"{"a":"A3","b":"\"","c":"9"}"#),
        ("a, b\nA1, \"x, y\"\n", "\n  2 | A1, \"x, y\"\n", "--skip-spaces", r#"{"a":"A1","b":"x, y"}"#),
        ("a;b\n1;2;x\n", "\n  2 | 1;2;x\n", "--accept surplus", r#"{"a":"1","b":"2","column 3":"x"}"#),
    ] {
        let user = User::new();
        user.write("a.csv", text)
            .run(&["add", "a.csv", "--dry-run"])
            .exits(2)
            .says(shown)
            .says(&format!("pass `{flags}`"));
        let command: Vec<_> = ["add", "a.csv", "--dry-run"].into_iter().chain(flags.split(' ')).collect();
        user.run(&command).exits(0).says(record);
    }
}

#[test]
fn rows_above_a_doubt_are_not_stored() {
    let user = User::new();
    user.write("a.csv", "t,c\n1,4\n").run(&["certify", "a.csv"]).exits(0);
    user.write("b.csv", "t,c\n2,5\nc,t\n6,3\n").run(&["add", "b.csv"]).exits(2);
    assert_eq!(user.json(&["add", "b.csv", "--all-tables"])["added"], 2);
}
