//! The table of node behaviours, to which JavaScript is held too.

use std::collections::HashMap;
use std::sync::Mutex;

use alloy::hex;
use alloy::sol_types::SolCall;
use futures_util::{StreamExt, stream};
use rootseal_receipt::RecordReceipt;
use rootseal_registry::{Trust, Verifier, abi, old_head_warning};
use serde_json::{Value, json};

use crate::mock::*;

/// Where the answer of `check` has its anchor's time, as hex digits.
const TIME_IN_CHECK: std::ops::Range<usize> = 2 + 3 * 64 - 16..2 + 3 * 64;

/// Moves every time by `seconds`, from the table's clock to this machine's.
fn shift(value: &mut Value, seconds: i64, is_check: bool) {
    let moved =
        |digits: &str| u64::from_str_radix(digits, 16).ok().filter(|&it| it > 0)?.checked_add_signed(seconds);
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| shift(item, seconds, is_check)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), &mut *field) {
                    ("timestamp", Value::Number(time)) => *time = (time.as_i64().unwrap() + seconds).into(),
                    ("timestamp", Value::String(time)) => {
                        *time = format!("{:#x}", moved(&time[2..]).unwrap())
                    }
                    ("result", Value::String(words)) if is_check => {
                        if let Some(time) = words.get(TIME_IN_CHECK).and_then(moved) {
                            words.replace_range(TIME_IN_CHECK, &format!("{time:016x}"));
                        }
                    }
                    _ => shift(field, seconds, is_check || key.starts_with("check")),
                }
            }
        }
        _ => {}
    }
}

fn overlay(base: &Value, own: &Value) -> Value {
    let fields = [base, own].into_iter().filter_map(Value::as_object).flatten();
    Value::Object(fields.map(|(key, value)| (key.clone(), value.clone())).collect())
}

/// The name and the block that a request's answer is filed under.
fn topic(request: &Value) -> (&str, &Value) {
    let (method, params) = (request["method"].as_str().unwrap(), &request["params"]);
    let Some(data) = params[0]["data"].as_str().or(params[0]["input"].as_str()) else {
        return (method, &params[0]);
    };
    let functions = [(abi::checkCall::SELECTOR, "check"), (abi::anchorCountCall::SELECTOR, "anchorCount")];
    let function = functions.into_iter().find(|(selector, _)| data[2..].starts_with(&hex::encode(selector)));
    (function.map_or(method, |(_, name)| name), &params[1])
}

async fn scripted(answers: Value) -> Mock {
    let turns = Mutex::new(HashMap::<String, usize>::new());
    mock_with("", move |_, _, request| {
        let answer_to = |request: &Value| {
            let (name, block) = topic(request);
            let exact = format!("{name} {}", block.as_str().unwrap_or_default());
            let key = if answers.get(&exact).is_some() { exact } else { name.into() };
            let turn = *turns.lock().unwrap().entry(key.clone()).and_modify(|turn| *turn += 1).or_default();
            let answer = match &answers[key] {
                Value::Null => &json!({ "error": { "code": -32601, "message": "method not found" } }),
                Value::Array(list) => &list[turn.min(list.len() - 1)],
                answer => answer,
            };
            let id = if answer["quotesId"] == true {
                request["id"].to_string().into()
            } else {
                request["id"].clone()
            };
            overlay(&json!({ "jsonrpc": "2.0", "id": id }), answer)
        };
        let answer = match request.as_array() {
            Some(batch) => {
                answers.get("batch").cloned().unwrap_or_else(|| batch.iter().map(answer_to).collect())
            }
            None => answer_to(request),
        };
        let each = answer.as_array().map_or(std::slice::from_ref(&answer), Vec::as_slice);
        match each.iter().find(|it| it["close"] == true || it["body"].is_string()) {
            Some(raw) if raw["close"] == true => (0, Value::Null),
            Some(raw) => (raw["http"].as_u64().map_or(200, |it| it.try_into().unwrap()), raw["body"].clone()),
            None => (200, answer.to_string().into()),
        }
    })
    .await
}

/// Checks so many copies of the case's receipt, and says how a verdict differs from the table, if one does.
async fn difference(table: &Value, case: &Value, copies: usize) -> Option<String> {
    let base = &table["receipts"][case["receipt"].as_str().unwrap()];
    let receipt = overlay(base, &json!({ "anchor": overlay(&base["anchor"], &case["anchor"]) }));
    let nodes = case["nodes"].as_array().unwrap().iter().map(|own| overlay(&table["answers"], own));
    let mut setting = json!({ "receipt": receipt, "nodes": nodes.collect::<Value>() });
    shift(&mut setting, jiff::Timestamp::now().as_second() - table["now"].as_i64().unwrap(), false);

    let mut mocks = Vec::new();
    for answers in setting["nodes"].as_array().unwrap() {
        mocks.push(scripted(answers.clone()).await);
    }
    let confirmations = case.get("confirmations").map(|it| it.to_string().trim_matches('"').parse().unwrap());
    let trust = Trust { confirmations: confirmations.unwrap_or_default(), ..Trust::default() };
    let receipt = RecordReceipt::from_json(&setting["receipt"].to_string()).unwrap();
    let verifier = Verifier::new(connect(&mocks.iter().collect::<Vec<_>>()), trust);
    verifier.verify_dated(&vec![receipt.clone(); copies]).await.into_iter().find_map(|found| {
        let block =
            found.block.map(|it| (it.number, old_head_warning(receipt.chain_id(), it.timestamp).is_some()));
        let expected = case["block"].as_u64().zip(case["stale"].as_bool());
        let agrees = case["status"] == found.verdict.code() && (expected.is_none() || block == expected);
        (!agrees).then(|| format!("{}, {copies} copies: {found:?}", case["name"]))
    })
}

#[tokio::test]
async fn each_odd_node_of_the_shared_table_gets_its_verdict() {
    let path = rootseal_tests::repo_root().join("tests/vectors/nodes.json");
    let table: Value = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    let runs = table["cases"].as_array().unwrap().iter().flat_map(|case| [(case, 1), (case, 8)]);
    let differences = stream::iter(runs).map(|(case, copies)| difference(&table, case, copies)).buffered(32);
    let wrong: Vec<_> = differences.collect::<Vec<_>>().await.into_iter().flatten().collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}
