//! What the store remembers of a source: its flags, and which of its records release 0.1.0 read.

mod range;
mod rotated;

use std::{
    collections::{HashMap, hash_map::Entry},
    path::Path,
};

use alloy::primitives::B128;
use rootseal_ingest::{Format, LineRange, Options};
use rootseal_store::{Origins, SourceDocument, SourceId, Store, StoreError};
use rootseal_tree::Index;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{FileOptions, Input, Reading, passes::Passes};
use crate::{
    error::{Error, Result},
    offload::Cancellation,
};

const VERSION: u64 = 1;
/// How many sets of replaced flags are kept.
const MAX_EARLIER_FLAGS: usize = 8;

/// A source's document. It holds no path, and no value or plain hash of a record, so forgetting one leaves it as it is.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(super) struct Memory {
    version: u64,
    flags: Options,
    pub(super) with_file: bool,
    /// Whether its rows were asked for field by field.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    fields: bool,
    /// Whether the flags were given for this file, and not for its folder.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    own_flags: bool,
    /// A keyed hash of the bytes for which the end of a range of lines was given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    range_for: Option<B128>,
    /// Flags that were replaced, the latest first. They recognise rows that were forgotten or revoked under them.
    earlier_flags: Vec<Options>,
    /// Records in later chunks were read by today's rules. `None` while the source is read as the release read it.
    released_until: Option<u64>,
    /// Whether the file has had rows that are stored under the released reading, so that it needs both readings.
    needs_both_readings: bool,
}

impl Memory {
    fn read(store: &Store, source: SourceId) -> Result<Option<Self>> {
        let Some(document) = store.source_document(source)? else { return Ok(None) };
        if document["version"].as_u64().is_some_and(|version| version > VERSION) {
            return Err(Error::NewerSource);
        }
        let damaged = |_| StoreError::Damaged("a source's flags cannot be read".into());
        Ok(Some(serde_json::from_value(document).map_err(damaged)?))
    }
}

/// An input's source, and how it is to be read.
#[derive(Default)]
pub(super) struct Source {
    pub(super) name: Option<String>,
    /// `None` if the store has never seen it.
    id: Option<SourceId>,
    memory: Option<Memory>,
    pub(super) reading: Options,
    /// The part of `reading` that was remembered.
    remembered: Option<Options>,
    pub(super) with_file: bool,
    /// `None` leaves it to the store's default.
    pub(super) fields: Option<bool>,
    own_flags: bool,
    range_for: Option<B128>,
    /// A remembered range whose end was given for other bytes.
    lapsed_range: Option<LineRange>,
}

/// The options that say how a file is laid out, without those of one run.
fn flags_in(reading: &Options) -> Options {
    let mut flags = reading.clone();
    (flags.hold_open_line, flags.format_by_name) = (false, false);
    flags.accept.sort_unstable();
    flags.accept.dedup();
    flags
}

/// `flags`, with the options of the run that `reading` belongs to.
fn in_run_of(reading: &Options, mut flags: Options) -> Options {
    (flags.hold_open_line, flags.format_by_name) = (reading.hold_open_line, reading.format_by_name);
    flags
}

impl Source {
    /// Opens an input, and decides how it is read. Without a store, nothing is remembered.
    pub(super) fn open<'a>(
        store: Option<&Store>,
        input: Input,
        options: &'a FileOptions,
        cancellation: &'a Cancellation,
    ) -> Result<(Self, Passes<'a>)> {
        let mut source = Self::of(store, &input, options)?;
        let mut passes = Passes::new(input, options, cancellation);
        store.map(|store| source.fit_range(store, &mut passes)).transpose()?;
        Ok((source, passes))
    }

    /// The flags and the format, as far as they do not depend on all of the input's bytes.
    pub(super) fn of(store: Option<&Store>, input: &Input, options: &FileOptions) -> Result<Self> {
        let name = if options.source.is_some() { options.source.clone() } else { name_of(input)? };
        let mut source = Self {
            name,
            reading: options.reading.clone(),
            with_file: options.with_file,
            fields: options.fields,
            own_flags: !options.is_in_folder,
            ..Self::default()
        };
        if let Some(store) = store {
            source.id = store.source_id(source.name.as_deref())?;
            source.memory = source.id.map(|id| Memory::read(store, id)).transpose()?.flatten();
        }
        if let Some(memory) = source.memory.clone() {
            source.adopt(&memory, options);
        }
        if let Some(path) = input.ordinary_file().filter(|_| options.is_in_folder) {
            source.follow_rotation(store, path, options)?;
        }
        Ok(source)
    }

    /// Takes the remembered flags, unless others are given. Says whether that changes the reading.
    /// Those that were given for the file itself come before its folder's.
    ///
    /// Naming a stream, or a column of streams, replaces only the remembered column. Accepting a doubt replaces nothing.
    pub(super) fn adopt(&mut self, memory: &Memory, options: &FileOptions) -> bool {
        if options.ignores_remembered {
            return false;
        }
        self.with_file |= memory.with_file;
        self.fields = self.fields.or(memory.fields.then_some(true));
        let (mut given, mut flags) = (flags_in(&self.reading), memory.flags.clone());
        let (given_column, accepted) = (given.stream_column.take(), std::mem::take(&mut given.accept));
        flags.stream_column.take_if(|_| given_column.is_some() || options.stream.is_some());
        let is_replaced = given != Options::default() && !(options.is_in_folder && memory.own_flags);
        if is_replaced || flags == Options::default() {
            return false;
        }
        (self.own_flags, self.range_for) =
            (memory.own_flags || self.own_flags && !accepted.is_empty(), memory.range_for);
        self.remembered = Some(flags.clone());
        flags.accept.extend(accepted.into_iter().filter(|kind| !memory.flags.accept.contains(kind)));
        // A file that is taken whole has no column that could name its stream, as its folder's others do.
        let is_whole = options.is_in_folder && flags.format == Some(Format::File);
        flags.stream_column = flags.stream_column.or(given_column.filter(|_| !is_whole));
        self.reading = in_run_of(&self.reading, flags);
        true
    }

    /// Its id, if it has a name that the store knows.
    pub(super) fn known_id(&self) -> Option<SourceId> {
        self.id.filter(|_| self.name.is_some())
    }

    fn released_until(&self) -> Option<u64> {
        self.memory.as_ref().and_then(|memory| memory.released_until)
    }

    /// Whether today's rules have never read a record of it.
    pub(super) fn is_as_released(&self) -> bool {
        self.released_until().is_none()
    }

    pub(super) fn needs_both_readings(&self) -> bool {
        self.memory.as_ref().is_some_and(|memory| memory.needs_both_readings)
    }

    /// The last chunk of its records under the released reading, or 0 if it has none.
    pub(super) fn last_released_chunk(&self, store: &Store) -> Result<u64> {
        match (self.released_until(), self.id) {
            (Some(chunk), _) => Ok(chunk),
            (None, Some(id)) => Ok(store.last_chunk_of(id)?),
            (None, None) => Ok(0),
        }
    }

    /// The other flags that it has been read with, as far as they gave the same lines other records.
    pub(super) fn other_readings(&self) -> Vec<Options> {
        let (current, mut others) = (flags_in(&self.reading), Vec::new());
        if let Some(memory) = self.memory.as_ref().filter(|_| self.name.is_some()) {
            others.extend([&memory.flags].into_iter().chain(&memory.earlier_flags).cloned());
        }
        others.retain(|it| *it != current && (&it.sheet, &it.each) == (&current.sheet, &current.each));
        others.into_iter().map(|flags| in_run_of(&self.reading, flags)).collect()
    }

    /// The document to write with the source's next records, unless it stays as it is.
    pub(super) fn document(
        &self,
        store: &Store,
        released_until: Option<u64>,
        needs_both_readings: bool,
    ) -> Result<Option<SourceDocument>> {
        let before = self.memory.clone().unwrap_or(Memory { version: VERSION, ..Memory::default() });
        let mut after = before.clone();
        if self.name.is_some() {
            (after.flags, after.with_file) = (flags_in(&self.reading), self.with_file);
            after.own_flags = self.own_flags && after.flags != Options::default();
            after.range_for = self.range_for.filter(|_| self.has_closed_range());
            (after.fields, after.needs_both_readings) = (self.fields == Some(true), needs_both_readings);
        }
        if self.memory.is_some() && after.flags != before.flags {
            after.earlier_flags.retain(|flags| *flags != after.flags);
            after.earlier_flags.insert(0, before.flags.clone());
            after.earlier_flags.truncate(MAX_EARLIER_FLAGS);
        }
        // With no new record, the end of the released ones is not worth a write.
        let stands_alone = after != before;
        after.released_until = released_until;
        if after == before {
            return Ok(None);
        }
        Ok(Some(SourceDocument::new(store, self.name.as_deref(), &after, stands_alone)?))
    }

    /// Tells what was remembered, in the report of a reading.
    pub(super) fn describe_in(&self, how: &mut Reading, options: &FileOptions) {
        let mut flags = self.remembered.iter().flat_map(in_words).collect::<Vec<_>>();
        flags.extend((self.with_file && !options.with_file).then(|| "with-file".into()));
        flags.extend((self.fields != options.fields).then(|| "fields".into()));
        if !flags.is_empty() {
            how.notes
                .insert(0, format!("read with the flags that the store remembers: {}", flags.join(", ")));
        }
        how.notes.extend(self.lapsed_range.map(|range| {
            format!("the file has changed since it was added with lines {range}, so later lines are read too")
        }));
        how.remembered.clone_from(&self.remembered);
    }
}

/// Each flag that is set, such as `header-line 3`.
fn in_words(flags: &Options) -> Vec<String> {
    let Ok(Value::Object(set)) = serde_json::to_value(flags) else { return Vec::new() };
    let words = set.into_iter().map(|(name, value)| {
        let name =
            name.chars().flat_map(|c| c.is_uppercase().then_some('-').into_iter().chain(c.to_lowercase()));
        match (name.collect::<String>(), value) {
            (name, Value::Bool(_)) => name,
            (name, Value::Object(place)) => {
                format!("{name}-line {}", place.get("line").unwrap_or(&Value::Null))
            }
            (name, _) if name == "header" => "no-header".into(),
            (name, Value::String(text)) => format!("{name} {text}"),
            (name, value) => format!("{name} {value}"),
        }
    });
    words.collect()
}

/// The name by which the store knows the file when it comes again.
fn name_of(input: &Input) -> Result<Option<String>> {
    // These name whatever the shell has opened for this one run.
    let is_descriptor =
        |path: &&Path| ["/dev/stdin", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start));
    let Some(path) = input.ordinary_file().filter(|path| !is_descriptor(path)) else { return Ok(None) };
    let path = path.canonicalize().map_err(Error::io("cannot find the file's full path"))?;
    // Debug keeps names apart that are not Unicode.
    Ok(Some(path.to_str().map_or_else(|| format!("{path:?}"), str::to_owned)))
}

/// What the store remembers of the sources of some records.
pub(super) struct Provenance {
    origins: Origins,
    memories: HashMap<SourceId, Option<Memory>>,
}

impl Provenance {
    pub(super) fn of(store: &Store, indexes: impl IntoIterator<Item = Index>) -> Result<Self> {
        let (origins, mut memories) = (store.origins(indexes)?, HashMap::new());
        for source in origins.sources() {
            if let Entry::Vacant(unread) = memories.entry(source) {
                unread.insert(Memory::read(store, source)?);
            }
        }
        Ok(Self { origins, memories })
    }

    pub(super) fn memory(&self, index: Index) -> Option<&Memory> {
        self.memories.get(&self.origins.of(index)?.source)?.as_ref()
    }

    /// Whether the released reading may have made this record.
    ///
    /// Only then may it match one. It rounds long numbers, for one, so it would hide an edit to a later record's digits.
    pub(super) fn is_released(&self, index: Index) -> bool {
        let until = self.memory(index).and_then(|memory| memory.released_until);
        until.zip(self.origins.of(index)).is_none_or(|(until, origin)| origin.chunk <= until)
    }
}
