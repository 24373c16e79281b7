//! A file's rows as digests, for an audit to compare with. It needs no store.

use rootseal_audit::Against;
use rootseal_receipt::{Record, StreamName};

use super::{
    FileOptions, Input,
    earlier::{Released, fault_in},
    passes::Passes,
};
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
            let (mut passes, mut rows) = (Passes::new(self, &options, cancellation), Vec::new());
            passes.hold();
            let is_wanted = |routed: Option<&StreamName>| routed.is_none_or(|routed| *routed == stream);
            let reading = passes.read(&options.reading, true, |row, routed| {
                rows.extend(is_wanted(routed.as_ref()).then(|| (row.line, row.record.digest())));
                Ok(())
            })?;
            // The file's own bytes may be a record beside its rows.
            let (name, mut equivalents) = (passes.name.clone(), vec![(0..0, passes.hashes()?.digest)]);
            for Released { reading, .. } in
                Released::candidates(&passes, &options.reading, reading.differs_from_release)
            {
                let read = passes.read(&reading, false, |row, routed| {
                    let is_whole = matches!(row.record, Record::File { .. });
                    let lines = if is_whole { 0..u64::MAX } else { row.line..row.line + 1 };
                    if is_wanted(routed.as_ref()) {
                        equivalents.insert(
                            if is_whole { 0 } else { equivalents.len() },
                            (lines, row.record.digest()),
                        );
                    }
                    Ok(())
                });
                // What the release refused, it has not stored.
                read.err()
                    .filter(|error| fault_in(error).is_none() && !matches!(error, Error::StreamColumn { .. }))
                    .map_or(Ok(()), Err)?;
            }
            options.tell_notes(&name, &reading.notes);
            if rows.is_empty() {
                return Err(Error::NothingToCheck(name));
            }
            let mut against = Against::new(stream, rows);
            (against.equivalents, against.notes) = (equivalents, reading.notes);
            Ok(against)
        })
        .await
    }
}
