//! Selecting the records of a file.

use rootseal_store::{FileContents, Selector};

use super::{FileOptions, Input};
use crate::{
    Log,
    error::{Error, Result},
    offload::cancellable,
};

impl Log {
    /// Narrows a selector to the records that equal a row of this file, or of a file in this folder.
    ///
    /// The file is read as [`check_file`](Self::check_file) reads it. A row that is stored twice selects both records.
    ///
    /// # Errors
    ///
    /// If a file cannot be read to its end, or there is no record in the input.
    pub async fn select_file(
        &self,
        selector: Selector,
        input: impl Into<Input>,
        options: FileOptions,
    ) -> Result<Selector> {
        let input = input.into();
        cancellable(move |cancellation| {
            let (name, stream, mut contents) =
                (input.name.clone(), options.named_stream()?, FileContents::default());
            let (inputs, notes) = input.or_its_files()?;
            options.tell_notes(&name, &notes);
            for input in inputs {
                let name = input.name.clone();
                let reading = input.for_each(&options, cancellation, |row, routed| {
                    contents.insert(routed.or_else(|| stream.clone()), row.record.digest());
                    Ok(())
                })?;
                options.tell_notes(&name, &reading.notes);
            }
            if contents.is_empty() {
                Err(Error::NothingToCheck(name))
            } else {
                Ok(selector.file_contents(contents))
            }
        })
        .await
    }
}
