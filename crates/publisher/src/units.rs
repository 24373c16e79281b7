use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize, Serializer};

/// A price for a unit of gas. It is written and parsed in gwei, as `0.05` or `30gwei`; JSON has its wei, as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GasPrice {
    wei: u128,
}

/// An amount in wei. It is written in the chain's coin; JSON has its wei, as text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wei(pub u128);

impl GasPrice {
    /// This many gwei, of 10^9 wei each. Parse a fraction from text.
    pub const fn gwei(gwei: u64) -> Self {
        Self { wei: gwei as u128 * 1_000_000_000 }
    }

    /// This many wei.
    pub const fn wei(wei: u128) -> Self {
        Self { wei }
    }

    /// The price in wei.
    pub const fn as_wei(self) -> u128 {
        self.wei
    }
}

impl From<Gwei> for GasPrice {
    fn from(price: Gwei) -> Self {
        Self::wei(price.0)
    }
}

impl From<GasPrice> for Gwei {
    fn from(price: GasPrice) -> Self {
        Self(price.wei)
    }
}

impl FromStr for GasPrice {
    type Err = ParseGweiError;

    fn from_str(text: &str) -> Result<Self, ParseGweiError> {
        text.parse::<Gwei>().map(Self::from)
    }
}

impl fmt::Display for GasPrice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Gwei::from(*self).fmt(f)
    }
}

impl fmt::Display for Wei {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Ether(self.0).fmt(f)
    }
}

impl Serialize for GasPrice {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.wei)
    }
}

impl Serialize for Wei {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// A price per gas, written in gwei: `0.05`, `30gwei`.
///
/// Its field holds wei, so `Gwei(50)` is 50 wei. Make one from a [`GasPrice`], whose constructors name their unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Gwei(pub u128);

/// An amount, held in wei and written in the chain's coin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ether(pub u128);

/// The text is not a price in gwei.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a price in gwei, such as 30 or 0.05, with at most 9 decimals")]
#[non_exhaustive]
pub struct ParseGweiError;

impl FromStr for Gwei {
    type Err = ParseGweiError;

    fn from_str(text: &str) -> Result<Self, ParseGweiError> {
        let text = text.to_ascii_lowercase();
        let number = text.strip_suffix("gwei").unwrap_or(&text).trim();
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        if whole.is_empty() || fraction.len() > 9 || !is_digits(whole) || !is_digits(fraction) {
            return Err(ParseGweiError);
        }
        let wei: u64 = format!("{whole}{fraction:0<9}").parse().map_err(|_| ParseGweiError)?;
        Ok(Self(wei.into()))
    }
}

/// `wei` with a decimal point `decimals` from the right, and no trailing zeros.
fn decimal(wei: u128, decimals: usize) -> String {
    let digits = format!("{wei:0>width$}", width = decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    format!("{whole}.{fraction}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

impl fmt::Display for Gwei {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} gwei", decimal(self.0, 9))
    }
}

impl fmt::Display for Ether {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} ETH", decimal(self.0, 18))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prices_are_exact_both_ways() {
        for (text, wei, shown) in [
            ("30", 30_000_000_000, "30 gwei"),
            ("0.05Gwei", 50_000_000, "0.05 gwei"),
            ("100.000000001 gwei", 100_000_000_001, "100.000000001 gwei"),
            ("0", 0, "0 gwei"),
        ] {
            assert_eq!(text.parse(), Ok(Gwei(wei)));
            assert_eq!(Gwei(wei).to_string(), shown);
        }
        assert_eq!(Ok(GasPrice::gwei(50)), "50".parse());
        assert_eq!(Ether(53_000_000_000_000).to_string(), "0.000053 ETH");
        for text in ["", "-1", "+1", "1e9", "1,5", "0.0000000001", "30wei", "99999999999999"] {
            assert_eq!(text.parse::<Gwei>(), Err(ParseGweiError), "{text}");
        }
    }
}
