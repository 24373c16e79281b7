//! A file's rows as digests, for an audit to compare with. It needs no store.

use rootseal_audit::Against;
use rootseal_receipt::StreamName;

use super::{FileOptions, Input};
use crate::{
    error::{Error, Result},
    offload::cancellable,
};

impl Input {
    /// Reads the rows that `stream` should hold. If a column names each row's stream, those of other streams are left out.
    ///
    /// # Errors
    ///
    /// If the input cannot be read to its end, or has no row for the stream.
    pub async fn rows_of(self, stream: StreamName, options: FileOptions) -> Result<Against> {
        cancellable(move |cancellation| {
            let (name, mut rows) = (self.name.clone(), Vec::new());
            let reading = self.for_each(&options, cancellation, |row, routed| {
                if routed.is_none_or(|routed| routed == stream) {
                    rows.push((row.line, row.record.digest()));
                }
                Ok(())
            })?;
            options.tell_notes(&name, &reading.notes);
            if rows.is_empty() {
                return Err(Error::NothingToCheck(name));
            }
            let mut against = Against::new(stream, rows);
            against.notes = reading.notes;
            Ok(against)
        })
        .await
    }
}
