//! Copying a whole store, row by row, between any two databases.

use super::{Db, Value};
use crate::{
    error::{Result, StoreError},
    version,
};

const BATCH_ROWS: usize = 2048;
const BATCH_BYTES: usize = 8 << 20;

enum Owned {
    Null,
    Int(i64),
    Text(String),
    Bytes(Vec<u8>),
}

impl Owned {
    fn of(value: Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Int(number) => Self::Int(number),
            Value::Text(text) => Self::Text(text.into()),
            Value::Bytes(bytes) => Self::Bytes(bytes.into()),
        }
    }

    fn value(&self) -> Value<'_> {
        match self {
            Self::Null => Value::Null,
            Self::Int(number) => Value::Int(*number),
            Self::Text(text) => Value::Text(text),
            Self::Bytes(bytes) => Value::Bytes(bytes),
        }
    }
}

/// Defines the tables in `target` and fills them from one state of `source`. Call it inside a write on `target`.
pub(crate) fn copy_store(source: &mut Db, target: &mut Db) -> Result<()> {
    source.read(|source| {
        let schemas: Vec<&str> = version::schemas(version::read(source)?).collect();
        schemas.iter().try_for_each(|schema| target.define(schema))?;
        // Taken from the schema, so that no table can be overlooked.
        for definition in schemas.iter().flat_map(|schema| schema.split("CREATE TABLE ").skip(1)) {
            let table = match definition.split(' ').next().unwrap_or_default() {
                "chunks" => version::chunks(source)?,
                table => table,
            };
            copy_table(source, target, table)?;
            if definition.contains("{id}") {
                target.continue_ids(table)?;
            }
        }
        Ok(())
    })
}

fn copy_table(source: &mut Db, target: &mut Db, table: &str) -> Result<()> {
    let (mut batch, mut bytes) = (Vec::new(), 0);
    source.for_each(&format!("SELECT * FROM {table}"), &[], &mut |row| {
        let values: Option<Vec<Owned>> =
            (0..row.width()).map(|column| row.value(column).map(Owned::of)).collect();
        let values =
            values.ok_or_else(|| StoreError::damaged(format_args!("a value in {table} cannot be read")))?;
        bytes += values
            .iter()
            .map(|value| if let Owned::Bytes(bytes) = value { bytes.len() } else { 0 })
            .sum::<usize>();
        batch.push(values);
        if batch.len() >= BATCH_ROWS || bytes >= BATCH_BYTES {
            insert(target, table, &std::mem::take(&mut batch))?;
            bytes = 0;
        }
        Ok(())
    })?;
    insert(target, table, &batch)
}

fn insert(target: &mut Db, table: &str, batch: &[Vec<Owned>]) -> Result<()> {
    let rows: Vec<Vec<Value>> = batch.iter().map(|row| row.iter().map(Owned::value).collect()).collect();
    target.insert_many(table, &rows, "")
}
