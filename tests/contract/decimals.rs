//! `RootsealDecimal` against a model in Rust that moves digits, and one in JavaScript that divides.

use alloy::primitives::{I256, U256};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rootseal_receipt::canonicalize;
use serde_json::json;

use crate::abi::tryToFixedCall;
use crate::dapp::Dapp;
use crate::javascript;
use crate::records::damaged;

const REFUSALS: [&str; 3] = ["NotDecimal", "TooPrecise", "OutOfRange"];

/// The fixed-point value in decimal, or the name of the refusal.
fn solidity(dapp: &mut Dapp, text: &str, decimals: u8) -> String {
    let call = tryToFixedCall { text: text.as_bytes().to_vec().into(), decimals, beyond: r#"5""#.into() };
    let answer = dapp.call(&call).expect("it never reverts");
    match answer.outcome.checked_sub(1) {
        None => answer.value.to_string(),
        Some(refusal) => {
            assert!(answer.value.is_zero(), "{text}");
            REFUSALS[usize::from(refusal)].to_owned()
        }
    }
}

fn model(text: &str, decimals: u8) -> Result<I256, &'static str> {
    let quoted = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let signs: &[char] = if quoted.is_some() { &['-', '+'] } else { &['-'] };
    let number = quoted.unwrap_or(text);
    let unsigned = number.strip_prefix(signs).unwrap_or(number);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let parts = [whole, fraction, exponent.strip_prefix(['-', '+']).unwrap_or(exponent)];
    let all_digits =
        parts.iter().all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()));
    if !all_digits || (quoted.is_none() && whole.len() > 1 && whole.starts_with('0')) {
        return Err("NotDecimal");
    }

    // The point moves through the digits, which are padded so that it cannot leave them.
    let shift = exponent.parse::<f64>().unwrap().clamp(-600.0, 600.0) as isize + isize::from(decimals);
    let padding = "0".repeat(900);
    let digits = format!("{padding}{whole}{fraction}{padding}");
    let (kept, dropped) = digits.split_at((padding.len() + whole.len()).checked_add_signed(shift).unwrap());
    if dropped.bytes().any(|digit| digit != b'0') {
        return Err("TooPrecise");
    }
    let magnitude = U256::from_str_radix(kept, 10).ok().and_then(|magnitude| I256::try_from(magnitude).ok());
    magnitude
        .map(|magnitude| if number.starts_with('-') { -magnitude } else { magnitude })
        .ok_or("OutOfRange")
}

fn digits(rng: &mut StdRng) -> String {
    let longest = *[2, 2, 6, 20, 80].choose(rng).unwrap();
    (0..rng.random_range(1..=longest)).map(|_| char::from(*b"00000123456789".choose(rng).unwrap())).collect()
}

fn number(rng: &mut StdRng) -> String {
    let mut number = format!("{}{}", ["", "", "-", "+"].choose(rng).unwrap(), digits(rng));
    if rng.random() {
        number += &format!(".{}", digits(rng));
    }
    if rng.random() {
        let exponent = if rng.random_ratio(1, 5) { digits(rng) } else { rng.random_range(0..90).to_string() };
        number += &format!("{}{exponent}", ["e", "E", "e-", "e+"].choose(rng).unwrap());
    }
    number
}

#[test]
fn all_three_read_the_same_decimals() {
    const PIECES: &[&str] = &[".", ",", "e", "-", "+", " ", "\"", "\\", "0", "/", ":", "_", "x", "\0", "٣"];
    let (mut dapp, mut rng) = (Dapp::harness(), StdRng::seed_from_u64(17));
    let mut cases: Vec<(String, u8)> = Vec::new();
    for _ in 0..700 {
        let (number, decimals) = (number(&mut rng), *[0, 1, 2, 6, 18, 76, 255].choose(&mut rng).unwrap());
        let cell = format!("\"{number}\"");
        for text in [&number, &cell] {
            cases.push((String::from_utf8(damaged(text, PIECES, &mut rng)).unwrap(), decimals));
        }
        if let Ok(canonical) = canonicalize(&number) {
            assert_eq!(model(&canonical, decimals), model(&cell, decimals), "{number}");
            cases.push((canonical, decimals));
        }
        cases.extend([(number, decimals), (cell, decimals)]);
    }
    let limit = I256::MAX.into_raw();
    for edge in [limit, limit + U256::from(1), limit + U256::from(3), U256::MAX] {
        cases.extend([(format!("{edge}"), 0), (format!("-{edge}"), 0), (format!("0.{edge}0"), 77)]);
    }

    let javascript = javascript::ask("decimal", cases.iter().map(|case| json!(case)));
    for ((text, decimals), javascript) in cases.iter().zip(&javascript) {
        let rust = model(text, *decimals).map_or_else(String::from, |value| value.to_string());
        assert_eq!(solidity(&mut dapp, text, *decimals), rust, "{text} with {decimals} decimals");
        assert_eq!(*javascript, rust, "{text} with {decimals} decimals");
    }
    let counts = REFUSALS.map(|refusal| javascript.iter().filter(|answer| **answer == refusal).count());
    let read = cases.len() - counts.iter().sum::<usize>();
    assert!(read > 500 && counts.iter().all(|count| *count > 200), "{read} read, refused {counts:?}");
}
