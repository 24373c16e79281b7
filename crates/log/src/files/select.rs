//! Selecting the records of a file.

use std::collections::HashSet;

use rootseal_ingest::Format;
use rootseal_receipt::{Digest, StreamName};
use rootseal_store::{FileContents, Selector, Store, StoreError};
use rootseal_tree::Index;

use super::{
    FileOptions, Input, Reading,
    digests::Digests,
    earlier::{Earlier, Released, fault_in, in_short},
    hashes::SHA256_AS_DIGEST,
    passes::Passes,
    source::{Provenance, Source},
    tap::Hashes,
};
use crate::{
    Log,
    error::{Error, Result},
    offload::{Cancellation, cancellable},
};

impl Log {
    /// Narrows a selector to the records of this file, or of a file in this folder.
    ///
    /// The file is read as [`check_file`](Self::check_file) reads it. Its records are those that equal a row or its
    /// bytes, and those that state its SHA-256. A row that is stored twice selects both records.
    ///
    /// # Errors
    ///
    /// If a file cannot be read to its end and the log has it in no other way, or there is no record in the input.
    pub async fn select_file(
        &self,
        selector: Selector,
        input: impl Into<Input>,
        options: FileOptions,
    ) -> Result<Selector> {
        let (store, input) = (self.store().clone(), input.into());
        cancellable(move |cancellation| {
            let mut selecting = Selecting {
                store: &store,
                stream: options.named_stream()?,
                options: &options,
                cancellation,
                contents: FileContents::default(),
                hashes: HashSet::new(),
                has_records: false,
            };
            let name = input.name.clone();
            let (inputs, notes) = input.or_its_files(&options)?;
            options.tell_notes(&name, &notes);
            let is_alone = inputs.len() == 1;
            inputs.into_iter().try_for_each(|(input, options)| selecting.add(input, &options))?;
            Ok(selector.file_contents(selecting.finish(name, is_alone)?))
        })
        .await
    }
}

struct Selecting<'a> {
    store: &'a Store,
    stream: Option<StreamName>,
    options: &'a FileOptions,
    cancellation: &'a Cancellation,
    contents: FileContents,
    /// The files' SHA-256 hashes.
    hashes: HashSet<[u8; 32]>,
    has_records: bool,
}

impl Selecting<'_> {
    fn add(&mut self, input: Input, options: &FileOptions) -> Result<()> {
        let (mut source, mut passes) = Source::open(Some(self.store), input, options, self.cancellation)?;
        passes.hold();
        let mut today = read(&mut passes, &source)?;
        let hashes = match passes.hashes() {
            Ok(hashes) => hashes,
            Err(error) => return Err(today.err().unwrap_or(error)),
        };
        let mut own = Vec::new();
        if today.as_ref().map_or(true, |(rows, how)| rows.all.is_empty() || !how.left_out.taken_whole) {
            own = self.records_with(hashes.digest)?;
        }
        // A copy of a file whose bytes are certified is read as that file was.
        let provenance = Provenance::of(self.store, own.iter().copied())?;
        let memory = own.iter().find_map(|&index| provenance.memory(index).filter(|it| it.with_file));
        if source.known_id().is_none() && memory.is_some_and(|memory| source.adopt(memory, options)) {
            today = read(&mut passes, &source)?;
        }
        let differs = today.as_ref().map_or(true, |(_, how)| how.differs_from_release);
        let has_released = self.add_released(&mut passes, &source, differs)?;
        let mut how = match today {
            Ok((rows, how)) => {
                self.insert(&rows, |_| true);
                how
            }
            Err(error) => self.without_rows(error, has_released, !own.is_empty(), hashes)?,
        };
        self.has_records |= !own.is_empty();
        self.contents.insert(self.stream.clone(), hashes.digest);
        self.hashes.insert(hashes.sha256);
        source.describe_in(&mut how, options);
        options.tell_notes(&passes.name, &how.notes);
        Ok(())
    }

    /// Adds the rows that the release has stored under its own reading, and says whether there are any.
    fn add_released(&mut self, passes: &mut Passes, source: &Source, differs: bool) -> Result<bool> {
        let mut has_any = false;
        for candidate in Released::candidates(passes, &source.reading, differs) {
            if candidate.applies(passes)? {
                let earlier = Earlier::read(passes, &candidate.reading)?;
                let found = Earlier::find(&[&earlier], self.store, self.stream.as_ref())?.concat();
                self.insert(&earlier.rows, |row| found[row].is_some());
                has_any |= found.iter().any(Option::is_some);
            }
        }
        Ok(has_any)
    }

    /// A fault in today's reading is an error, unless the log has the file in another way.
    fn without_rows(
        &self,
        error: Error,
        has_released: bool,
        has_bytes: bool,
        hashes: Hashes,
    ) -> Result<Reading> {
        let (Some(fault), mut how) = (fault_in(&error), Reading::default()) else { return Err(error) };
        if has_released {
            return Ok(how.despite(fault));
        }
        if !has_bytes && self.store.find_sha256(&[hashes.sha256].into(), self.stream.as_ref())?.is_empty() {
            return Err(error);
        }
        how.notes.push(format!("only the records of the whole file are selected, as {}", in_short(fault)));
        Ok(how)
    }

    fn insert(&mut self, rows: &Digests, is_wanted: impl Fn(usize) -> bool) {
        for (routed, members) in rows.by_stream() {
            for row in members.into_iter().filter(|&row| is_wanted(row)) {
                self.contents.insert(routed.or(self.stream.as_ref()).cloned(), rows.all[row]);
                self.has_records = true;
            }
        }
    }

    fn records_with(&self, digest: Digest) -> Result<Vec<Index>> {
        let mut indexes = Vec::new();
        self.store.standings(&Selector::default().digest(digest), |index, _| {
            indexes.push(index);
            Ok::<_, StoreError>(())
        })?;
        Ok(indexes)
    }

    fn finish(mut self, name: String, is_alone: bool) -> Result<FileContents> {
        let stating = self.store.find_sha256(&self.hashes, self.stream.as_ref())?;
        if stating.is_empty() && !self.has_records {
            return Err(Error::NothingToCheck(name));
        }
        stating.iter().for_each(|record| self.contents.insert(self.stream.clone(), record.digest));
        if let Some(&hash) = self.hashes.iter().next().filter(|_| is_alone && stating.is_empty())
            && !self.records_with(Digest(hash))?.is_empty()
        {
            self.options.tell_notes(&name, &[SHA256_AS_DIGEST.into()]);
        }
        Ok(self.contents)
    }
}

/// Today's reading, or inside the result its fault.
fn read(passes: &mut Passes, source: &Source) -> Result<Result<(Digests, Reading)>> {
    // A workbook that is hashed as it is read is held in memory, so it is hashed by itself.
    let format = source.reading.format.or(passes.format_by_name(&source.reading));
    Digests::read(passes, &source.reading, passes.is_pipe() || format != Some(Format::Xlsx))
}
