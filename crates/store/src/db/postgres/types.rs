//! The store's values in PostgreSQL's binary format.

use std::error::Error;

use tokio_postgres::types::{FromSql, IsNull, ToSql, Type, private::BytesMut, to_sql_checked};

use crate::{
    db::{Row, Value},
    error::StoreError,
};

type Failure = Box<dyn Error + Send + Sync>;

/// An encoded parameter. It owns its bytes, so that its statement can be on its way while the caller goes on.
pub(super) struct Parameter {
    kind: Type,
    /// `None` for null.
    bytes: Option<BytesMut>,
}

impl Parameter {
    pub(super) fn new(value: &impl ToSql, kind: Type) -> Result<Self, StoreError> {
        let mut bytes = BytesMut::new();
        let is_null =
            value.to_sql(&kind, &mut bytes).map_err(|cause| StoreError::Database(cause.to_string()))?;
        Ok(Self { kind, bytes: matches!(is_null, IsNull::No).then_some(bytes) })
    }

    pub(super) fn each_of(values: &[Value]) -> Result<Vec<Self>, StoreError> {
        let kind = |value: &Value| match value {
            Value::Null => Type::UNKNOWN,
            Value::Int(_) => Type::INT8,
            Value::Text(_) => Type::TEXT,
            Value::Bytes(_) => Type::BYTEA,
        };
        values.iter().map(|value| Self::new(value, kind(value))).collect()
    }

    pub(super) fn kind(&self) -> Type {
        self.kind.clone()
    }

    pub(super) fn weight(&self) -> usize {
        self.bytes.as_ref().map_or(0, BytesMut::len)
    }
}

/// The driver may log its parameters, which hold records.
impl std::fmt::Debug for Parameter {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.kind.fmt(f)
    }
}

impl ToSql for Parameter {
    fn to_sql(&self, wanted: &Type, out: &mut BytesMut) -> Result<IsNull, Failure> {
        let Some(bytes) = &self.bytes else { return Ok(IsNull::Yes) };
        if *wanted != self.kind && !(self.kind == Type::TEXT && <&str as ToSql>::accepts(wanted)) {
            return Err(format!("a {} is not a {wanted}", self.kind).into());
        }
        out.extend_from_slice(bytes);
        Ok(IsNull::No)
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl ToSql for Value<'_> {
    fn to_sql(&self, wanted: &Type, out: &mut BytesMut) -> Result<IsNull, Failure> {
        match *self {
            Value::Null => Ok(IsNull::Yes),
            Value::Int(number) => number.to_sql_checked(wanted, out),
            // No stored text has a NUL, which PostgreSQL refuses; but a name that is looked up may.
            Value::Text(text) => text.replace('\0', "\u{fffd}").to_sql_checked(wanted, out),
            Value::Bytes(bytes) => bytes.to_sql_checked(wanted, out),
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl<'a> FromSql<'a> for Value<'a> {
    fn from_sql(kind: &Type, raw: &'a [u8]) -> Result<Self, Failure> {
        Ok(match *kind {
            Type::INT8 => Self::Int(i64::from_sql(kind, raw)?),
            Type::INT4 => Self::Int(i32::from_sql(kind, raw)?.into()),
            Type::BOOL => Self::Int(bool::from_sql(kind, raw)?.into()),
            Type::TEXT => Self::Text(str::from_utf8(raw)?),
            _ => Self::Bytes(raw),
        })
    }

    fn from_sql_null(_: &Type) -> Result<Self, Failure> {
        Ok(Self::Null)
    }

    fn accepts(kind: &Type) -> bool {
        [Type::INT8, Type::INT4, Type::BOOL, Type::TEXT, Type::BYTEA].contains(kind)
    }
}

impl Row for tokio_postgres::Row {
    fn width(&self) -> usize {
        self.len()
    }

    fn value(&self, column: usize) -> Option<Value<'_>> {
        self.try_get(column).ok()
    }
}
