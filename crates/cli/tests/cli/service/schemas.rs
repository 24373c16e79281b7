//! Real answers are held to the schemas that the service publishes.

use serde_json::Value;

use super::served::*;
use crate::support::*;

/// The names of the fields that `schema` describes, if `value` has all that it requires and each is of its type.
fn described(api: &Value, schema: &Value, value: &Value) -> Option<Vec<String>> {
    if let Some(reference) = schema["$ref"].as_str() {
        return described(api, api.pointer(&reference[1..]).unwrap(), value);
    }
    if let Some(choices) = schema["oneOf"].as_array() {
        return choices.iter().filter_map(|choice| described(api, choice, value)).max_by_key(Vec::len);
    }
    if let Some(parts) = schema["allOf"].as_array() {
        return Some(
            parts.iter().map(|part| described(api, part, value)).collect::<Option<Vec<_>>>()?.concat(),
        );
    }
    let is_of_type = |name: &str| {
        schema["type"] == name || schema["type"].as_array().is_some_and(|all| all.contains(&name.into()))
    };
    let fits = match value {
        Value::Null => is_of_type("null"),
        Value::Bool(_) => is_of_type("boolean"),
        Value::Number(number) => is_of_type("number") || number.is_u64() && is_of_type("integer"),
        Value::String(_) => is_of_type("string"),
        Value::Array(items) => {
            is_of_type("array") && items.iter().all(|item| conforms(api, &schema["items"], item))
        }
        Value::Object(fields) if schema["additionalProperties"].is_object() => {
            let fits = fields.values().all(|field| conforms(api, &schema["additionalProperties"], field));
            return fits.then(|| fields.keys().cloned().collect());
        }
        Value::Object(fields) => {
            let mut required = schema["required"].as_array().into_iter().flatten();
            let known = fields
                .iter()
                .filter_map(|(name, field)| Some((name, field, schema["properties"].get(name)?)));
            let fits = is_of_type("object")
                && required.all(|name| fields.contains_key(name.as_str().unwrap()))
                && known.clone().all(|(_, field, schema)| conforms(api, schema, field));
            return fits.then(|| known.map(|(name, ..)| name.clone()).collect());
        }
    };
    fits.then(Vec::new)
}

/// Whether the value fits, and has no field that the schema leaves out.
fn conforms(api: &Value, schema: &Value, value: &Value) -> bool {
    described(api, schema, value)
        .is_some_and(|names| names.len() == value.as_object().map_or(0, |fields| fields.len()))
}

#[test]
fn receipts_and_the_status_are_as_their_schemas_say() {
    for strategy in ["tree", "single"] {
        let user = User::new();
        user.run(&["init", "--strategy", strategy]).exits(0);
        let served = Served::start(&user, &["--every", "1ms"]);
        let api = served.get("/openapi.json").json(200);
        let receipt = served.receipt(&served.add("a", "1"));
        for (path, mut answer) in [
            ("/v1/receipts/{id}", receipt),
            ("/v1/status", served.status()),
            ("/healthz", served.get("/healthz").json(200)),
        ] {
            let schema =
                &api["paths"][path]["get"]["responses"]["200"]["content"]["application/json"]["schema"];
            assert!(conforms(&api, schema, &answer), "{path}: {answer}");
            answer["undescribed"] = 1.into();
            assert!(!conforms(&api, schema, &answer), "{path}");
        }
    }
}

#[test]
fn files_searches_and_shares_are_as_their_schemas_say() {
    let user = User::new();
    let served = super::search::with_readings(&user, &[]);
    let api = served.get("/openapi.json").json(200);
    for (method, path, query, body, status) in [
        ("post", "/v1/files", "file=a.pdf", "%PDF", 200),
        ("post", "/v1/files/preview", "file=a.csv", "lot\nL-1\n", 200),
        ("get", "/v1/records", "", "", 200),
        ("get", "/v1/records", "limit=1", "", 200),
        ("post", "/v1/shares", "stream=a&label=A", "", 201),
        ("get", "/v1/shares", "", "", 200),
        ("get", "/v1/chain", "", "", 200),
        ("get", "/.well-known/rootseal.json", "", "", 200),
    ] {
        let answer =
            served.send(&format!("{} {path}?{query}", method.to_uppercase()), &[&served.bearer()], body);
        let described = &api["paths"][path][method]["responses"][status.to_string()];
        assert!(
            conforms(&api, &described["content"]["application/json"]["schema"], &answer.json(status)),
            "{path}: {}",
            answer.body
        );
    }
}

#[test]
fn a_route_that_refuses_unknown_parameters_knows_those_that_it_describes() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let mut tried = 0;
    for (path, methods) in served.get("/openapi.json").json(200)["paths"].as_object().unwrap() {
        for (method, operation) in methods.as_object().unwrap() {
            let parameters = operation["parameters"].as_array().into_iter().flatten();
            for name in parameters.filter(|one| one["in"] == "query").map(|one| one["name"].as_str().unwrap())
            {
                let file = if method == "post" { "&file=a.csv" } else { "" };
                let answer = served.operate(&format!("{} {path}?{name}=1{file}", method.to_uppercase()));
                assert!(!answer.body.contains("is unknown here"), "{method} {path}: {name}");
                tried += 1;
            }
        }
    }
    assert!(tried > 50, "{tried}");
}
