use std::collections::BTreeSet;

use alloy::sol_types::{SolCall, SolError, SolEvent, SolStruct, SolType};
use rootseal_registry::abi::*;
use serde_json::Value;

fn tuple(params: &Value) -> String {
    let name = |param: &Value| match param["type"].as_str().unwrap() {
        "tuple" if param["internalType"] == "struct Anchor" => {
            let field = |field: &Value| format!("{} {}", field["type"], field["name"]).replace('"', "");
            let fields: Vec<_> = param["components"].as_array().unwrap().iter().map(field).collect();
            format!("Anchor({})", fields.join(","))
        }
        "tuple" => tuple(&param["components"]),
        plain => plain.to_owned(),
    };
    format!("({})", params.as_array().unwrap().iter().map(name).collect::<Vec<_>>().join(","))
}

fn function<C: SolCall>() -> String {
    format!(
        "function {} {}",
        C::SIGNATURE,
        C::ReturnTuple::SOL_NAME.replace("Anchor", &Anchor::eip712_root_type())
    )
}

fn event<E: SolEvent>() -> String {
    format!("event {} {}", E::SIGNATURE, E::DataTuple::SOL_NAME)
}

fn error<E: SolError>() -> String {
    format!("error {} ()", E::SIGNATURE)
}

#[test]
fn the_bindings_are_the_compiled_abi() {
    let abi: Vec<Value> = serde_json::from_str(include_str!("../../artifacts/registry.abi.json")).unwrap();
    let describe = |item: &Value| {
        let (kind, name) = (item["type"].as_str().unwrap(), item["name"].as_str().unwrap());
        let unindexed =
            || item["inputs"].as_array().unwrap().iter().filter(|p| p["indexed"] == false).cloned();
        let data = item.get("outputs").cloned().unwrap_or_else(|| unindexed().collect());
        format!("{kind} {name}{} {}", tuple(&item["inputs"]), tuple(&data))
    };
    let bound = BTreeSet::from([
        function::<publishCall>(),
        function::<setSignerCall>(),
        function::<revokeCall>(),
        function::<disownCall>(),
        function::<verifyCall>(),
        function::<verifyRecordCall>(),
        function::<checkCall>(),
        function::<anchorOfCall>(),
        function::<anchorCountCall>(),
        function::<isDisownedCall>(),
        function::<signerOfCall>(),
        event::<Published>(),
        event::<SignerSet>(),
        event::<Revoked>(),
        event::<Disowned>(),
        error::<NotAuthorized>(),
        error::<WrongSequence>(),
        error::<RootAlreadyAnchored>(),
        error::<NoSuchAnchor>(),
    ]);
    assert_eq!(abi.iter().map(describe).collect::<BTreeSet<_>>(), bound);
}
