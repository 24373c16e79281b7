//! Reading a file into an import, under the reading that its source calls for.

use std::path::Path;

use rootseal_ingest::Options;
use rootseal_receipt::{Digest, Record, StreamName};
use rootseal_store::{Import, Recalled, Store};

use super::{
    FileOptions, Input, ReadAs, Reading,
    digests::Place,
    earlier::fault_in,
    passes::Passes,
    past::{History, Past},
    source::Source,
};
use crate::{error::Result, offload::Cancellation};

/// Reads all of an input into an import, which the caller commits. Nothing of it is in the log until then.
pub(crate) fn stage<'a>(
    store: &'a Store,
    input: Input,
    options: &FileOptions,
    cancellation: &Cancellation,
) -> Result<(Import<'a>, Reading)> {
    let stream = options.named_stream()?.unwrap_or_default();
    let (mut source, mut passes) = Source::open(Some(store), input, options, cancellation)?;
    let history = History::of(store, &source, &stream)?;
    if history.matters() {
        passes.hold();
    }
    let staging = Staging { store, source: &source, stream: &stream };
    // Most sources need only this pass. One that is known to need both readings is spared it.
    let first = match (!source.needs_both_readings())
        .then(|| staging.import(&mut passes, &source.reading, &Past::default()))
    {
        Some(Err(error)) if fault_in(&error).is_none() => return Err(error),
        first => first,
    };
    let differs = !matches!(&first, Some(Ok((_, how))) if !how.differs_from_release);
    let past = history.past(&mut passes, differs)?;
    let today = match first.filter(|first| past.is_empty() || first.is_err()) {
        Some(first) => first,
        None => staging.import(&mut passes, &source.reading, &past),
    };
    let (mut import, mut how) = match today {
        Ok(today) => today,
        Err(error) => {
            let way = fault_in(&error).and_then(|fault| Some((history.way_past(&past, fault)?, fault)));
            let Some((released, fault)) = way else { return Err(error) };
            let (import, how) = staging.import(&mut passes, &released, &Past::default())?;
            (import, how.despite(fault))
        }
    };
    if !past.is_empty() {
        passes.require_unchanged()?;
    }
    let is_today = how.read_as == ReadAs::Current;
    if is_today && past.has_released_rows {
        how.read_as = ReadAs::Both;
        how.notes.push("rows that are stored as release 0.1.0 read them are not stored again".into());
    }
    let released_until = is_today.then_some(history.released_until);
    source.tie_range(store, &mut passes)?;
    let document = source.document(store, released_until, how.read_as == ReadAs::Both)?;
    document.into_iter().for_each(|document| import.remember(document));
    source.describe_in(&mut how, options);
    Ok((import, how))
}

struct Staging<'a, 'b> {
    store: &'a Store,
    source: &'b Source,
    stream: &'b StreamName,
}

impl<'a> Staging<'a, '_> {
    /// One pass over the file.
    fn import(&self, passes: &mut Passes, reading: &Options, past: &Past) -> Result<(Import<'a>, Reading)> {
        let mut import = self.store.import(self.source.name.as_deref())?.with_fields(self.source.fields)?;
        past.account_in(&mut import)?;
        let (mut place, mut in_keys) = (Place::default(), Vec::new());
        let mut how = passes.read(reading, self.source.needs_hashes(), |row, routed| {
            place = place.then(row.line);
            match past.of_row(place) {
                Some(Recalled::Given) if past.is_in_keys(place) => in_keys.push(row.line),
                Some(why) => import.pass_over(why),
                None => import.push(routed.as_ref().unwrap_or(self.stream), row.record)?,
            }
            Ok(())
        })?;
        past.recount(&mut how, &in_keys);
        if let Some(digest) = own_bytes(passes, self.source, &mut how)? {
            let name = Path::new(&passes.name).file_name().unwrap_or_default().to_string_lossy();
            import.push(self.stream, Record::File { digest, name: &name })?;
        }
        Ok((import, how))
    }
}

/// The digest of the bytes that were just read, if they are to be a record beside the rows.
pub(super) fn own_bytes(passes: &mut Passes, source: &Source, how: &mut Reading) -> Result<Option<Digest>> {
    if !source.with_file || how.left_out.taken_whole {
        return Ok(None);
    }
    let digest = Some(passes.hashes()?.digest).filter(|digest| *digest != Digest::of(b""));
    how.with_file = digest.is_some();
    Ok(digest)
}
