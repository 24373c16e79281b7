//! Many rows in one statement: each column travels as an array, and `unnest` makes rows of them again.

use tokio_postgres::types::Type;

use super::types::Parameter;
use crate::{db::Value, error::Result};

/// One statement takes this many rows, which bounds the memory that the server needs for it.
pub(super) const ROWS_PER_STATEMENT: usize = 16_384;

/// Rows, turned into columns.
pub(super) struct Columns {
    /// The statement's parameters. A column with only nulls has no type, and is not among them.
    pub(super) arrays: Vec<Parameter>,
    /// What stands for each column in SQL.
    names: Vec<String>,
    /// The table `given`, whose column `given_place` counts the rows from 1.
    table: String,
}

impl Columns {
    /// `rows` are of one width, and not all null.
    pub(super) fn of(rows: &[Vec<Value>]) -> Result<Self> {
        let (mut arrays, mut names) = (Vec::new(), Vec::new());
        let (mut casts, mut heads) = (Vec::new(), String::new());
        for column in 0..rows.first().map_or(0, Vec::len) {
            let values: Vec<Value> = rows.iter().map(|row| row[column]).collect();
            let Some((kind, word)) = values.iter().find_map(array_type) else {
                names.push("NULL".to_owned());
                continue;
            };
            arrays.push(Parameter::new(&values, kind)?);
            casts.push(format!("CAST(?{} AS {word}[])", arrays.len()));
            heads += &format!("given_{column}, ");
            names.push(format!("given_{column}"));
        }
        let table = format!("unnest({}) WITH ORDINALITY AS given ({heads}given_place)", casts.join(", "));
        Ok(Self { arrays, names, table })
    }

    /// Inserts the rows in their order, so that writers who agree on an order cannot deadlock.
    pub(super) fn insert(&self, table: &str, tail: &str) -> String {
        format!(
            "INSERT INTO {table} SELECT {} FROM {} ORDER BY given_place {tail}",
            self.names.join(", "),
            self.table
        )
    }

    /// Runs `query` for each row, and adds the row's place as the last column.
    pub(super) fn look_up(&self, query: &str) -> String {
        // From the last, as `?1` is also the start of `?10`.
        let names = self.names.iter().enumerate().rev();
        let query =
            names.fold(query.to_owned(), |query, (at, name)| query.replace(&format!("?{}", at + 1), name));
        // OFFSET keeps the planner from making a join of it, which might read a whole index.
        format!(
            "SELECT found.*, given_place FROM {}, LATERAL (SELECT * FROM ({query}) AS one OFFSET 0) AS found
             ORDER BY given_place",
            self.table
        )
    }
}

fn array_type(value: &Value) -> Option<(Type, &'static str)> {
    match value {
        Value::Null => None,
        Value::Int(_) => Some((Type::INT8_ARRAY, "BIGINT")),
        Value::Text(_) => Some((Type::TEXT_ARRAY, "TEXT")),
        Value::Bytes(_) => Some((Type::BYTEA_ARRAY, "BYTEA")),
    }
}
