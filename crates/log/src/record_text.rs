//! From any `Serialize` value to JSON that says the same.

use std::{fmt::Display, io};

use rootseal_receipt::{CanonicalCause, CanonicalError, MAX_NESTING, MAX_RECORD_BYTES};
use serde::{Serialize, Serializer, ser};

/// Why a value cannot be a record. Nothing of it was stored.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecordError {
    /// It holds NaN or an infinity. JSON has neither, and `null` in its place would certify another value.
    #[error("the record holds NaN or an infinity, which JSON cannot say; use text or `None` for it")]
    NotFinite,
    /// It is over a limit, or has a key twice.
    #[error(transparent)]
    NotCanonical(CanonicalCause),
    /// A text that was given as JSON is not JSON, is over a limit, or has a key twice.
    #[error(transparent)]
    BadJson(#[from] CanonicalError),
    /// It has no JSON form, for this reason.
    #[error("the record cannot be written as JSON: {0}")]
    NotJson(String),
}

impl ser::Error for RecordError {
    fn custom<T: Display>(reason: T) -> Self {
        Self::NotJson(reason.to_string())
    }
}

/// The value as JSON, which is not canonical yet.
///
/// It is walked twice: serde_json writes `null` for NaN and follows any depth, so a first walk looks for both.
pub(crate) fn to_json<T: Serialize + ?Sized>(value: &T) -> Result<String, RecordError> {
    value.serialize(Inspector { depth: 0, values: &mut 0 })?;
    let mut json = Bounded(Vec::new());
    serde_json::to_writer(&mut json, value).map_err(|error| match error.is_io() {
        true => RecordError::NotCanonical(CanonicalCause::TooLarge),
        false => RecordError::NotJson(error.to_string()),
    })?;
    String::from_utf8(json.0).map_err(|error| RecordError::NotJson(error.to_string()))
}

struct Bounded(Vec<u8>);

impl io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_RECORD_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A serializer that writes nothing. It refuses numbers that are not finite, and values too deep or too many to fit.
struct Inspector<'a> {
    depth: usize,
    /// The values seen inside containers. Each takes at least one byte of JSON.
    values: &'a mut usize,
}

type Inspected = Result<(), RecordError>;

impl Inspector<'_> {
    fn enter(self) -> Result<Self, RecordError> {
        // serde_json presents some numbers as structs, so the exact limit is left to the canonical form.
        if self.depth > MAX_NESTING {
            return Err(RecordError::NotCanonical(CanonicalCause::TooDeep));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }

    fn inspect<T: Serialize + ?Sized>(&mut self, value: &T) -> Inspected {
        *self.values += 1;
        if *self.values > MAX_RECORD_BYTES {
            return Err(RecordError::NotCanonical(CanonicalCause::TooLarge));
        }
        value.serialize(Inspector { depth: self.depth, values: self.values })
    }
}

/// Methods for values that hold nothing to refuse.
macro_rules! accept {
    ($($method:ident($($argument:ty),*))*) => {
        $(fn $method(self, $(_: $argument),*) -> Inspected {
            Ok(())
        })*
    };
}

/// Methods that open an array or an object.
macro_rules! enter {
    ($($method:ident($($argument:ty),*))*) => {
        $(fn $method(self, $(_: $argument),*) -> Result<Self, RecordError> {
            self.enter()
        })*
    };
}

impl Serializer for Inspector<'_> {
    type Ok = ();
    type Error = RecordError;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    accept! {
        serialize_bool(bool) serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
        serialize_none() serialize_unit() serialize_unit_struct(&'static str)
        serialize_unit_variant(&'static str, u32, &'static str)
    }

    enter! {
        serialize_seq(Option<usize>) serialize_tuple(usize) serialize_tuple_struct(&'static str, usize)
        serialize_map(Option<usize>) serialize_struct(&'static str, usize)
        serialize_tuple_variant(&'static str, u32, &'static str, usize)
        serialize_struct_variant(&'static str, u32, &'static str, usize)
    }

    fn serialize_f32(self, number: f32) -> Inspected {
        self.serialize_f64(number.into())
    }

    fn serialize_f64(self, number: f64) -> Inspected {
        if number.is_finite() { Ok(()) } else { Err(RecordError::NotFinite) }
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Inspected {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Inspected {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        _: &'static str,
        value: &T,
    ) -> Inspected {
        value.serialize(self.enter()?)
    }
}

/// serde has one trait for each kind of container, and all are inspected alike.
macro_rules! containers {
    ($($container:ident { $($method:ident($($name:ty)?))+ })*) => {
        $(impl ser::$container for Inspector<'_> {
            type Ok = ();
            type Error = RecordError;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $(_: $name,)? value: &T) -> Inspected {
                self.inspect(value)
            })+

            fn end(self) -> Inspected {
                Ok(())
            }
        })*
    };
}

containers! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeMap { serialize_key() serialize_value() }
    SerializeStruct { serialize_field(&'static str) }
    SerializeStructVariant { serialize_field(&'static str) }
}
