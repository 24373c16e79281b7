//! What the holder and the reader of a fields record can do: `narrow`, `verify` and `simulate`.

mod narrow;
mod secrecy;
mod verify;

use crate::support::User;

const TABLE: &str = "grade,price,temp_c,time\nB,12.50,7.7,10:00\nC,13.10,4.2,10:05\n";

/// Gives a user `whole.json`, `all.jsonl` and `lot.jsonl`: the first receipt, all receipts and the dossier of the table.
fn certify(user: User) -> User {
    user.write("log.csv", TABLE).run(&["certify", "log.csv", "--fields", "--stream", "lot"]).exits(0);
    save(&user, "whole.json", &["receipt", "1.1.1"]);
    save(&user, "all.jsonl", &["receipt", "--all"]);
    user.run(&["dossier", "--stream", "lot", "--out", "lot.jsonl"]).exits(0);
    user
}

/// Saves what a command prints, and returns it.
fn save(user: &User, name: &str, args: &[&str]) -> String {
    let printed = user.run(args).exits(0).stdout;
    user.write(name, &printed);
    printed
}

fn read(user: &User, name: &str) -> String {
    std::fs::read_to_string(user.path(name)).unwrap()
}
