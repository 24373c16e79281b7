use super::string::{key_order, push_escaped};
use super::{CanonicalCause, MAX_RECORD_BYTES};

/// A table's header, sorted and escaped once, which turns each row into the canonical text of `{name: cell}`.
#[derive(Debug, Clone)]
pub struct Columns {
    /// For each column, in key order, its position and the JSON text that goes before its cell's content.
    keys: Vec<(usize, String)>,
}

impl Columns {
    /// Takes the names in the table's order, exactly as given. A repeated name is refused.
    pub fn new(names: &[&str]) -> Result<Self, CanonicalCause> {
        let mut sorted: Vec<_> = names.iter().copied().enumerate().collect();
        sorted.sort_by(|a, b| key_order(a.1, b.1));
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0].1 == pair[1].1) {
            return Err(CanonicalCause::duplicate(pair[0].1));
        }
        let keys = sorted.into_iter().enumerate().map(|(rank, (position, name))| {
            let mut key = String::from(if rank == 0 { "\"" } else { ",\"" });
            push_escaped(&mut key, name);
            key.push_str("\":\"");
            (position, key)
        });
        Ok(Self { keys: keys.collect() })
    }

    /// How many columns there are.
    pub fn count(&self) -> usize {
        self.keys.len()
    }

    /// Replaces `out` with a row's canonical text. `cell` gives the cell at a position, from 0.
    pub fn write_row<'a>(
        &self,
        cell: impl Fn(usize) -> &'a str,
        out: &mut String,
    ) -> Result<(), CanonicalCause> {
        out.clear();
        out.push('{');
        for (position, key) in &self.keys {
            out.push_str(key);
            push_escaped(out, cell(*position));
            out.push('"');
        }
        out.push('}');
        if out.len() > MAX_RECORD_BYTES { Err(CanonicalCause::TooLarge) } else { Ok(()) }
    }
}
