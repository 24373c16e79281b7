//! From any `Serialize` value to JSON that says the same.

use std::{cell::Cell, io};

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

/// The value as JSON, which is not canonical yet. It is serialized once, as a second time might give another value.
pub(crate) fn to_json<T: Serialize + ?Sized>(value: &T) -> Result<String, RecordError> {
    let (mut json, refusal) = (Bounded(Vec::new()), Cell::new(None));
    let guarded = Guarded { inner: value, guard: Guard { depth: 0, refusal: &refusal } };
    serde_json::to_writer(&mut json, &guarded).map_err(|error| match refusal.take() {
        Some(refusal) => refusal,
        None if error.is_io() => RecordError::NotCanonical(CanonicalCause::TooLarge),
        None => RecordError::NotJson(error.to_string()),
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

/// Refuses what serde_json would let pass: it writes `null` for NaN, and follows any depth.
#[derive(Clone, Copy)]
struct Guard<'a> {
    depth: usize,
    /// A serializer's error holds only text, so the cause is kept here.
    refusal: &'a Cell<Option<RecordError>>,
}

/// A value, a serializer or an open container, with the guard that is passed on to all that is inside it.
struct Guarded<'a, T> {
    inner: T,
    guard: Guard<'a>,
}

impl<'a> Guard<'a> {
    fn around<T>(self, inner: T) -> Guarded<'a, T> {
        Guarded { inner, guard: self }
    }

    fn refuse<E: ser::Error>(self, cause: RecordError) -> E {
        let error = E::custom(&cause);
        self.refusal.set(Some(cause));
        error
    }

    fn deeper<E: ser::Error>(self) -> Result<Self, E> {
        // serde_json presents some numbers as structs, so the exact limit is left to the canonical form.
        if self.depth > MAX_NESTING {
            return Err(self.refuse(RecordError::NotCanonical(CanonicalCause::TooDeep)));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

impl<T: Serialize + ?Sized> Serialize for Guarded<'_, &T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.inner.serialize(self.guard.around(serializer))
    }
}

/// Methods for values that hold nothing to refuse.
macro_rules! pass_on {
    ($($method:ident($($name:ident: $type:ty),*))*) => {
        $(fn $method(self, $($name: $type),*) -> Result<S::Ok, S::Error> {
            self.inner.$method($($name),*)
        })*
    };
}

macro_rules! require_finite {
    ($($method:ident($type:ty))*) => {
        $(fn $method(self, number: $type) -> Result<S::Ok, S::Error> {
            if number.is_finite() { self.inner.$method(number) } else { Err(self.guard.refuse(RecordError::NotFinite)) }
        })*
    };
}

/// Methods that open an array or an object.
macro_rules! open {
    ($($method:ident($($name:ident: $type:ty),*) -> $container:ident)*) => {
        $(type $container = Guarded<'a, S::$container>;

        fn $method(self, $($name: $type),*) -> Result<Self::$container, S::Error> {
            Ok(self.guard.deeper()?.around(self.inner.$method($($name),*)?))
        })*
    };
}

type Name = &'static str;

impl<'a, S: Serializer> Serializer for Guarded<'a, S> {
    type Ok = S::Ok;
    type Error = S::Error;

    pass_on! {
        serialize_bool(value: bool) serialize_char(value: char) serialize_str(value: &str) serialize_bytes(value: &[u8])
        serialize_i8(value: i8) serialize_i16(value: i16) serialize_i32(value: i32) serialize_i64(value: i64)
        serialize_u8(value: u8) serialize_u16(value: u16) serialize_u32(value: u32) serialize_u64(value: u64)
        serialize_i128(value: i128) serialize_u128(value: u128)
        serialize_none() serialize_unit() serialize_unit_struct(name: Name)
        serialize_unit_variant(name: Name, place: u32, variant: Name)
    }

    require_finite! { serialize_f32(f32) serialize_f64(f64) }

    open! {
        serialize_seq(length: Option<usize>) -> SerializeSeq
        serialize_tuple(length: usize) -> SerializeTuple
        serialize_tuple_struct(name: Name, length: usize) -> SerializeTupleStruct
        serialize_tuple_variant(name: Name, place: u32, variant: Name, length: usize) -> SerializeTupleVariant
        serialize_map(length: Option<usize>) -> SerializeMap
        serialize_struct(name: Name, length: usize) -> SerializeStruct
        serialize_struct_variant(name: Name, place: u32, variant: Name, length: usize) -> SerializeStructVariant
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<S::Ok, S::Error> {
        self.inner.serialize_some(&self.guard.around(value))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        self.inner.serialize_newtype_struct(name, &self.guard.around(value))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: Name,
        place: u32,
        variant: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        self.inner.serialize_newtype_variant(name, place, variant, &self.guard.deeper()?.around(value))
    }
}

/// serde has one trait for each kind of container, and all pass the guard on alike.
macro_rules! containers {
    ($($container:ident { $($method:ident($($key:ident)?))+ })*) => {
        $(impl<C: ser::$container> ser::$container for Guarded<'_, C> {
            type Ok = C::Ok;
            type Error = C::Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($key: Name,)? value: &T) -> Result<(), C::Error> {
                self.inner.$method($($key,)? &self.guard.around(value))
            })+

            fn end(self) -> Result<C::Ok, C::Error> {
                self.inner.end()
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
    SerializeStruct { serialize_field(key) }
    SerializeStructVariant { serialize_field(key) }
}
