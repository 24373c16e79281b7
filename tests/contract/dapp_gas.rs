//! The gas of a dApp's whole transactions, against its budgets and the table in docs/dapps.md.

use alloy::primitives::{Address, FixedBytes};
use alloy::sol_types::{SolConstructor, SolValue};
use foundry_compilers::artifacts::CompilerOutput;
use rootseal_receipt::fields::{self, FieldTree, Seed};
use rootseal_receipt::{Digest, StreamName, canonicalize, leaf};

use crate::abi::{
    Field, Proof, Terms, claimCall, constructorCall, fieldCall, fieldDecimalCall, fieldMemoryCall, plainCall,
    plainDecimalCall, plainKeyCall, plainMemoryCall, refundCall, releaseCall,
};
use crate::artifacts::REGISTRY;
use crate::dapp::{Dapp, OPTIMIZED, UNOPTIMIZED, init_code};
use crate::evm::PUBLISHER;

const FIELD_BUDGET: u64 = 6_000;
const KEY_BUDGET: u64 = 10_000;
const WORST_GAS_PER_BYTE: u64 = 200;

/// A row of the benchmark's five columns.
const RECORD: &str = r#"{"humidity_pct":"82","lot":"L-20260302-042","sensor":"line-4/017","temp_c":"8.4","time":"2026-03-02T06:00:00Z"}"#;
const CHECK_IN: &str = r#"{"address":"0x5aaeb6053f3e94c9b9a09f33669435e7ef1beaed","event":"Clock Tower","name":"Ada","time":"2030-06-01T18:04:11Z"}"#;
const STREAM: &str = "cold-chain";
const SEED: Seed = Seed([0x5e; 16]);
/// The siblings in the manual's figures: a log of about a thousand records.
const HEIGHT: u32 = 10;

fn salt() -> FixedBytes<16> {
    SEED.salt(0).0.into()
}

fn anchor_plain(dapp: &mut Dapp, stream: &str, record: &str, height: u32) -> Proof {
    assert_eq!(canonicalize(record).unwrap(), record);
    dapp.anchor(
        leaf(&StreamName::new(stream).unwrap(), &Digest::of(record.as_bytes()), &SEED.salt(0)),
        height,
    )
}

fn anchor_fields(dapp: &mut Dapp, height: u32) -> (Proof, Field) {
    let tree = FieldTree::new(RECORD, &SEED).unwrap();
    let leaf = fields::leaf(&StreamName::new(STREAM).unwrap(), &tree.digest(), &SEED.salt(0));
    (dapp.anchor(leaf, height), (&tree.disclose(&"temp_c".parse().unwrap())[0]).into())
}

fn meter(build: &CompilerOutput) -> Dapp {
    Dapp::deploy(init_code(build, "Meter"), 0)
}

/// One check, in each way that `Meter` has.
struct Gas {
    calldata: u64,
    memory: u64,
    with_decimal: u64,
}

/// Also gives the gas of a check that reads a key, and not its decimal.
fn plain_gas(meter: &mut Dapp, record: &str, height: u32) -> (Gas, u64) {
    let arguments = (record.as_bytes().to_vec().into(), salt(), anchor_plain(meter, STREAM, record, height));
    let gas = Gas {
        calldata: meter.gas(&plainCall::from(arguments.clone())),
        memory: meter.gas(&plainMemoryCall::from(arguments.clone())),
        with_decimal: meter.gas(&plainDecimalCall::from(arguments.clone())),
    };
    (gas, meter.gas(&plainKeyCall::from(arguments)))
}

fn field_gas(meter: &mut Dapp, height: u32) -> Gas {
    let (proof, field) = anchor_fields(meter, height);
    let arguments = (salt(), proof, field);
    Gas {
        calldata: meter.gas(&fieldCall::from(arguments.clone())),
        memory: meter.gas(&fieldMemoryCall::from(arguments.clone())),
        with_decimal: meter.gas(&fieldDecimalCall::from(arguments)),
    }
}

/// Long proofs are here as well, because a transaction with much calldata pays EIP-7623's floor.
#[test]
fn a_field_and_a_key_are_within_budget() {
    assert_eq!(RECORD.len(), 111);
    for (name, build) in [("optimized", &*OPTIMIZED), ("unoptimized", &*UNOPTIMIZED)] {
        let mut meter = meter(build);
        for height in [0, HEIGHT, 20, 31] {
            let (plain, with_key) = plain_gas(&mut meter, RECORD, height);
            let field = field_gas(&mut meter, height);
            for (what, extra, budget) in [
                ("a field", field.calldata - plain.calldata, FIELD_BUDGET),
                ("a field in memory", field.memory - plain.memory, FIELD_BUDGET),
                ("a key", with_key - plain.calldata, KEY_BUDGET),
            ] {
                println!("{name}, {height} siblings: {what} adds {extra}");
                assert!(extra <= budget, "{name}, {height} siblings: {what} adds {extra}");
            }
        }
    }
}

/// The cost goes by tokens rather than bytes, so these are the dearest records of their length.
#[test]
fn a_record_of_tiny_tokens_costs_no_more_than_the_manual_says() {
    let members: String = ('a'..='p').map(|key| format!(r#""{key}":1,"#)).collect();
    let strings: String = ('a'..='m').map(|key| format!(r#""{key}":"","#)).collect();
    let starts = [
        members,
        strings,
        format!(r#""a":"{}","#, r"\\".repeat(45)),
        format!(r#""a":{}{},"#, "[".repeat(46), "]".repeat(46)),
        format!(r#""a":[{}""],"#, r#""","#.repeat(29)),
    ];
    let mut meter = meter(&OPTIMIZED);
    for start in starts {
        let record = format!(r#"{{{start}"temp_c":{}}}"#, "1".repeat(100 - start.len()));
        assert_eq!(record.len(), 111);
        let (plain, with_key) = plain_gas(&mut meter, &record, 0);
        let extra = with_key - plain.calldata;
        println!("a key adds {extra} in {record}");
        assert!(extra <= WORST_GAS_PER_BYTE * 111, "a key adds {extra} in {record}");
    }
}

fn escrow() -> Dapp {
    let terms = Terms {
        seller: Address::repeat_byte(0x5e),
        publisher: PUBLISHER,
        lot: STREAM.into(),
        limit: "8".into(),
        firstSegment: 1,
        firstRecord: 1,
        anchoredBy: 1_900_000_000,
        claimBy: 1_900_600_000,
    };
    Dapp::deploy(
        [init_code(&OPTIMIZED, "ColdChainEscrow"), constructorCall { terms }.abi_encode()].concat(),
        1000,
    )
}

fn refund_gas() -> u64 {
    let mut escrow = escrow();
    let (proof, field) = anchor_fields(&mut escrow, HEIGHT);
    escrow.gas(&refundCall { publisher: PUBLISHER, stream: STREAM.into(), salt: salt(), proof, field })
}

fn claim_gas() -> u64 {
    let arguments = (REGISTRY, PUBLISHER, "Clock Tower").abi_encode_params();
    let mut badge = Dapp::deploy([init_code(&OPTIMIZED, "AttendanceBadge"), arguments].concat(), 0);
    let proof = anchor_plain(&mut badge, "Clock Tower", CHECK_IN, HEIGHT);
    badge.gas(&claimCall { record: CHECK_IN.into(), salt: salt(), proof })
}

fn with_commas(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", with_commas(number / 1000), number % 1000)
    }
}

#[test]
fn the_manual_has_the_measured_gas() {
    let mut meter = meter(&OPTIMIZED);
    let (plain, with_key) = plain_gas(&mut meter, RECORD, HEIGHT);
    let field = field_gas(&mut meter, HEIGHT);
    let mut table = String::new();
    for (call, gas) in [
        ("`Rootseal.check` of a plain record", plain.calldata),
        ("The same, and `RootsealJson.valueOf`", with_key),
        ("The same, and `valueOf` and `RootsealDecimal.toFixed`", plain.with_decimal),
        ("`RootsealFields.check`", field.calldata),
        ("The same, and `RootsealDecimal.toFixed`", field.with_decimal),
        ("`Rootseal.checkMemory`, with the arguments decoded to memory", plain.memory),
        ("`RootsealFields.checkMemory`, likewise", field.memory),
    ] {
        table += &format!("| {call} | {} | {} |\n", with_commas(gas), with_commas(gas - plain.calldata));
    }
    for (call, gas) in [
        ("Deploying `ColdChainEscrow`", escrow().deployment_gas),
        ("Its `refund`", refund_gas()),
        ("Its `release`, to a new account", escrow().gas(&releaseCall {})),
        ("`AttendanceBadge.claim`, a holder's first", claim_gas()),
    ] {
        table += &format!("| {call} | {} | |\n", with_commas(gas));
    }
    assert!(include_str!("../../docs/dapps.md").contains(&table), "docs/dapps.md must have:\n{table}");
}
