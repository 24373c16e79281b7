//! Which rows of a file are certified.

mod file;
mod merge;
mod nearest;
mod report;

use std::collections::HashMap;

use rootseal_receipt::{Digest, StreamName};
use rootseal_store::Store;
use rootseal_tree::Index;

use self::{
    file::File,
    merge::{Entry, Part},
    nearest::Search,
};
pub use self::{
    nearest::{Difference, Nearest},
    report::{CheckReport, CheckedFile, CheckedRow, Compared, RowStatus},
};
use super::{
    FileOptions, Input,
    digests::Digests,
    earlier::Earlier,
    hashes::{SHA256_AS_DIGEST, stating},
    source::Provenance,
};
use crate::{
    Log,
    error::{Error, Result},
    offload::cancellable,
};

/// This many rows that are not certified are compared with their nearest.
const COMPARED: usize = 100;

impl Log {
    /// Says which rows of a file, or of all files in a folder, are certified. It compares with the store and asks no node.
    ///
    /// Without [reading options](FileOptions::reading), a file is read with those that it was last added with. If it was
    /// added [with its bytes](FileOptions::with_file), they are compared too. A file whose rows the log lacks is still
    /// recognised as release 0.1.0 read it, by its bytes, or by a record of its SHA-256; the report says which.
    ///
    /// # Errors
    ///
    /// If a file cannot be read to its end and the log has it in no other way, or there is no record in the input.
    pub async fn check_file(&self, input: impl Into<Input>, options: FileOptions) -> Result<CheckReport> {
        let (store, input) = (self.store().clone(), input.into());
        cancellable(move |cancellation| {
            let check = Check { store: &store, stream: options.named_stream()?, options: &options };
            let mut report = CheckReport { file: input.name.clone(), ..CheckReport::default() };
            let (inputs, notes) = input.or_its_files(&options)?;
            let name = report.file.clone();
            check.note(&mut report, &name, notes);
            let (inputs, each): (Vec<_>, Vec<_>) = inputs.into_iter().unzip();
            let files = inputs.into_iter().zip(&each);
            let files = files.map(|(input, options)| File::open(&store, input, options, cancellation));
            let mut files = files.collect::<Result<Vec<_>>>()?;
            check.compare(&mut files)?;
            if check.read_copies_again(&mut files)? {
                check.compare(&mut files)?;
            }
            check.report(report, files)
        })
        .await
    }
}

struct Check<'a> {
    store: &'a Store,
    stream: Option<StreamName>,
    options: &'a FileOptions,
}

fn records_between(sorted: &[Index]) -> u64 {
    let gap = |pair: &[Index]| match (pair[0].entries(), pair[1].entries()) {
        ([segment @ .., before], [same @ .., after]) if segment == same => {
            u64::from((after - before) / 2).saturating_sub(1)
        }
        _ => 0,
    };
    sorted.windows(2).map(gap).sum()
}

/// Each step takes all files at once, as a look into the store reads all of its digests.
impl Check<'_> {
    fn compare(&self, files: &mut [File]) -> Result<()> {
        let rows: Vec<_> = files.iter().map(|file| &file.rows).collect();
        let found = Digests::find(&rows, self.store, self.stream.as_ref())?;
        for (file, found) in files.iter_mut().zip(found) {
            file.entries = Entry::of_rows(&file.rows, found, Part::Row);
        }
        self.compare_as_released(files)?;
        // A copy has no source of its own, so its rows say whether it was added with its bytes.
        let is_copy = |file: &File| file.source.known_id().is_none() && !self.options.ignores_remembered;
        let provenance =
            Provenance::of(self.store, files.iter().filter(|it| is_copy(it)).flat_map(File::indexes))?;
        for file in files.iter_mut().filter(|file| is_copy(file)) {
            let with_file =
                file.indexes().any(|index| provenance.memory(index).is_some_and(|it| it.with_file));
            file.source.with_file |= with_file;
        }
        self.compare_whole(files)
    }

    fn compare_as_released(&self, files: &mut [File]) -> Result<()> {
        let differing = files.iter().filter(|file| file.how.differs_from_release);
        let provenance = Provenance::of(self.store, differing.flat_map(File::indexes))?;
        let candidates: Vec<_> = files.iter().map(|file| file.candidates(&provenance)).collect();
        for rank in 0..candidates.iter().map(Vec::len).max().unwrap_or(0) {
            let mut read = Vec::new();
            for (file, candidates) in files.iter_mut().zip(&candidates) {
                let earlier = candidates.get(rank).map(|it| file.read_released(it)).transpose()?;
                read.extend(earlier.flatten().map(|earlier| (file, earlier)));
            }
            let all: Vec<_> = read.iter().map(|(_, earlier)| earlier).collect();
            let found = Earlier::find(&all, self.store, self.stream.as_ref())?;
            read.into_iter()
                .zip(found)
                .for_each(|((file, earlier), found)| file.take_released(earlier, found));
        }
        Ok(())
    }

    fn compare_whole(&self, files: &mut [File]) -> Result<()> {
        let mut hashed = Vec::new();
        for file in files.iter_mut().filter(|file| file.wants_bytes()) {
            match file.passes.hashes() {
                Ok(hashes) => hashed.push((file, hashes)),
                Err(error) => return Err(file.fault.take().unwrap_or(error)),
            }
        }
        if hashed.is_empty() {
            return Ok(());
        }
        let digests: Vec<_> = hashed.iter().flat_map(|(_, it)| [it.digest, Digest(it.sha256)]).collect();
        let found = self.store.find(&digests, self.stream.as_ref())?;
        let stated = stating(self.store, hashed.iter().map(|(_, it)| it.sha256), self.stream.as_ref())?;
        for ((file, hashes), found) in hashed.into_iter().zip(found.chunks(2)) {
            file.take_whole(found[0], stated.get(&hashes.sha256).copied());
            file.is_mistaken = found[1].is_some();
        }
        Ok(())
    }

    /// A copy that was recognised by its bytes is read with the flags of its original. Says whether there is one.
    fn read_copies_again(&self, files: &mut [File]) -> Result<bool> {
        let bytes_of = |file: &File| {
            let last =
                file.entries.last().filter(|it| it.part == Part::Bytes && file.source.known_id().is_none());
            Some(last?.found?.index)
        };
        let (provenance, mut has_any) =
            (Provenance::of(self.store, files.iter().filter_map(bytes_of))?, false);
        for file in files.iter_mut() {
            let memory = bytes_of(file).and_then(|index| provenance.memory(index)).filter(|it| it.with_file);
            has_any |= memory.is_some_and(|memory| file.source.adopt(memory, file.options));
        }
        if has_any {
            files.iter_mut().try_for_each(File::read)?;
        }
        Ok(has_any)
    }

    fn report(&self, mut report: CheckReport, mut files: Vec<File>) -> Result<CheckReport> {
        if let Some(fault) = files.iter_mut().find_map(|file| file.fault.take()) {
            return Err(fault);
        }
        for file in &mut files {
            file.rows = Digests::default();
            file.source.describe_in(&mut file.how, file.options);
            self.note(&mut report, &file.passes.name, std::mem::take(&mut file.how.notes));
        }
        if files.iter().all(|file| file.entries.is_empty()) {
            return Err(Error::NothingToCheck(report.file));
        }
        let mut matched: Vec<_> = files.iter().flat_map(File::indexes).collect();
        matched.sort_unstable();
        report.records_between = records_between(&matched);
        let mut nearest = self.nearest(&mut files, &matched)?;
        for (number, file) in files.iter().enumerate() {
            let name = &file.passes.name;
            for (at, entry) in file.entries.iter().enumerate() {
                let mut row = report.count(at as u64 + 1, entry.place.line, entry.found);
                if self.options.lists_certified || row.status != RowStatus::Certified {
                    row.file = (*name != report.file).then(|| name.clone());
                    row.nearest = nearest.remove(&(number, at));
                    row.compared = match entry.part {
                        Part::Bytes => Some(Compared::Bytes),
                        Part::Sha256 => Some(Compared::Sha256),
                        Part::Row | Part::ReleasedRow => None,
                    };
                    report.rows.push(row);
                }
            }
            let is_mistaken = file.is_mistaken && file.entries.iter().any(|entry| entry.found.is_none());
            report.hints.extend(is_mistaken.then(|| format!("{name}: {SHA256_AS_DIGEST}")));
            report.add_file(file.summary());
        }
        Ok(report)
    }

    fn note(&self, report: &mut CheckReport, name: &str, notes: Vec<String>) {
        self.options.tell_notes(name, &notes);
        report.notes.extend(notes.into_iter().map(|note| (name.to_owned(), note)));
    }

    /// By the places of the file and of its entry.
    fn nearest(&self, files: &mut [File], matched: &[Index]) -> Result<HashMap<(usize, usize), Nearest>> {
        let (mut places, mut wanted, mut left) = (Vec::new(), Vec::new(), COMPARED);
        for (number, file) in files.iter_mut().enumerate() {
            let is_missing =
                |&at: &usize| file.entries[at].found.is_none() && file.entries[at].part != Part::Bytes;
            let missing: Vec<usize> = (0..file.entries.len()).filter(is_missing).take(left).collect();
            left -= missing.len();
            if !missing.is_empty() {
                for (at, text) in file.texts_of(&missing)? {
                    places.push((number, at));
                    wanted.push(text);
                }
            }
        }
        if wanted.is_empty() {
            return Ok(HashMap::new());
        }

        let mut search = Search::new(&wanted);
        self.store.texts(self.stream.as_ref(), |index, text| {
            // A record that another row matches is not the one that this row was.
            if matched.binary_search(&index).is_err() {
                search.consider(index, text);
            }
        })?;
        Ok(places.into_iter().zip(search.finish()).filter_map(|(at, nearest)| Some((at, nearest?))).collect())
    }
}
