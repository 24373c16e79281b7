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
