//! The four SQL types that the log uses, and their Rust counterparts.

use alloy_primitives::{Address, B256};

use crate::error::{Result, StoreError};

#[derive(Clone, Copy)]
pub(crate) enum Value<'a> {
    Null,
    Int(i64),
    Text(&'a str),
    Bytes(&'a [u8]),
}

/// A driver may log its parameters, which hold records.
impl std::fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Value")
    }
}

/// Builds the parameters of a statement.
macro_rules! params {
    ($($value:expr),* $(,)?) => { &[$($crate::db::Value::from($value)),*] };
}
pub(crate) use params;

impl From<i64> for Value<'_> {
    fn from(value: i64) -> Self {
        Self::Int(value)
    }
}

impl From<u32> for Value<'_> {
    fn from(value: u32) -> Self {
        Self::Int(value.into())
    }
}

/// Only a nonsensical number from a node exceeds `i64`, and it stays nonsensically large.
impl From<u64> for Value<'_> {
    fn from(value: u64) -> Self {
        Self::Int(value.try_into().unwrap_or(i64::MAX))
    }
}

impl From<bool> for Value<'_> {
    fn from(value: bool) -> Self {
        Self::Int(value.into())
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(value: &'a str) -> Self {
        Self::Text(value)
    }
}

impl<'a> From<&'a [u8]> for Value<'a> {
    fn from(value: &'a [u8]) -> Self {
        Self::Bytes(value)
    }
}

impl<'a, const N: usize> From<&'a [u8; N]> for Value<'a> {
    fn from(value: &'a [u8; N]) -> Self {
        Self::Bytes(value)
    }
}

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

pub(crate) trait FromValue<'a>: Sized {
    fn from_value(value: Value<'a>) -> Option<Self>;
}

macro_rules! from_value {
    ($($type:ty: $pattern:pat => $result:expr;)*) => {$(
        impl<'a> FromValue<'a> for $type {
            fn from_value(value: Value<'a>) -> Option<Self> {
                match value {
                    $pattern => $result,
                    _ => None,
                }
            }
        }
    )*};
}

from_value! {
    u32: Value::Int(number) => number.try_into().ok();
    u64: Value::Int(number) => number.try_into().ok();
    u128: Value::Text(digits) => digits.parse().ok();
    bool: Value::Int(number) => Some(number != 0);
    &'a str: Value::Text(text) => Some(text);
    String: Value::Text(text) => Some(text.to_owned());
    &'a [u8]: Value::Bytes(bytes) => Some(bytes);
    Vec<u8>: Value::Bytes(bytes) => Some(bytes.to_vec());
    [u8; 32]: Value::Bytes(bytes) => bytes.try_into().ok();
    B256: Value::Bytes(bytes) => bytes.try_into().ok();
    Address: Value::Bytes(bytes) => bytes.try_into().ok();
}

impl<'a, T: FromValue<'a>> FromValue<'a> for Option<T> {
    fn from_value(value: Value<'a>) -> Option<Self> {
        match value {
            Value::Null => Some(None),
            value => T::from_value(value).map(Some),
        }
    }
}

/// One row of a result.
pub(crate) trait Row {
    fn width(&self) -> usize;
    /// `None` for a type that the log never stores.
    fn value(&self, column: usize) -> Option<Value<'_>>;
}

impl dyn Row + '_ {
    pub(crate) fn get<'a, T: FromValue<'a>>(&'a self, column: usize) -> Result<T> {
        self.value(column).and_then(T::from_value).ok_or_else(|| {
            StoreError::damaged(format_args!("a stored value is not a {}", std::any::type_name::<T>()))
        })
    }
}
