//! The format and the flags of a folder's file whose name picks no format.

use std::path::Path;

use rootseal_ingest::Format;
use rootseal_store::Store;

use super::{Memory, Source};
use crate::{
    error::Result,
    files::{
        FileOptions,
        rotation::{format_of, format_of_log, rotated_from},
    },
};

impl Source {
    /// Gives a folder's file whose name picks no format the one that it had, or that of the log that it was rotated from.
    /// One that the store does not know also gets the flags of that log.
    pub(super) fn follow_rotation(
        &mut self,
        store: Option<&Store>,
        path: &Path,
        options: &FileOptions,
    ) -> Result<()> {
        if Format::of_path(path) != Format::File {
            return Ok(());
        }
        let log = self.name.as_deref().and_then(rotated_from).filter(|_| self.id.is_none());
        if let Some((store, log)) = store.zip(log)
            && let Some(id) = store.source_id(Some(log))?
            && let Some(memory) = Memory::read(store, id)?
        {
            self.adopt(&memory, options);
        }
        if self.reading.format.is_some() {
            return Ok(());
        }
        let mut format = options.last_format;
        if format.is_none()
            && let Some(of_log) = format_of_log(path)
        {
            // One that was stored without a format keeps the reading that it had then.
            let had_format = self.memory.as_ref().is_some_and(|memory| memory.flags.format.is_some());
            let last_chunk = store.zip(self.id).map(|(store, id)| store.last_chunk_of(id)).transpose()?;
            format = (had_format || last_chunk.unwrap_or(0) == 0).then_some(of_log);
        }
        self.reading.format = format.filter(|_| format_of(path) == Format::File);
        Ok(())
    }
}
