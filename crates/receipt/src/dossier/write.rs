//! Writes a dossier line by line.

use std::io::{self, BufWriter, Write};

use alloy_primitives::hex;
use rootseal_tree::Hash;
use serde::Serialize;

use super::coverage::{Coverage, Misfit};
use super::{AnchorClaim, DOSSIER_VERSION, Header, Segment, UpperPath};
use crate::anchor::AnchorJson;
use crate::fields::{Field, Seed};
use crate::hex::Hex;
use crate::receipt::hashes;
use crate::{Digest, Salt};

/// Streams a dossier through a buffer of its own.
///
/// Give each segment, and then lines that cover its positions in order. A call that would break the order or the
/// coverage writes nothing, and fails with [`io::ErrorKind::InvalidInput`]. No hash is checked.
#[derive(Debug)]
pub struct Writer<W: Write> {
    out: BufWriter<W>,
    coverage: Coverage,
}

impl<W: Write> Writer<W> {
    /// Writes the header.
    pub fn new(out: W, header: &Header) -> io::Result<Self> {
        let mut writer = Self { out: BufWriter::with_capacity(64 << 10, out), coverage: Coverage::default() };
        let covering = AnchorClaim { transaction: None, ..header.covering };
        writer.line(&HeaderJson {
            kind: "dossier",
            version: DOSSIER_VERSION,
            chain_id: header.chain_id,
            registry: Hex(&header.registry.0.0),
            publisher: Hex(&header.publisher.0.0),
            covering: (&covering).into(),
        })?;
        Ok(writer)
    }

    /// Opens the next segment.
    pub fn segment(&mut self, segment: &Segment) -> io::Result<()> {
        let Segment { index, stream, size, earliest, covering } = segment;
        self.coverage.segment(*index, *size)?;
        self.line(&SegmentJson {
            segment: *index,
            stream: stream.as_str(),
            size: *size,
            earliest: EarliestJson { anchor: (&earliest.anchor).into(), path: (&earliest.path).into() },
            covering: covering.into(),
        })
    }

    /// Writes the record at the next position. `text` is its canonical text, if it has any.
    pub fn record(&mut self, digest: &Digest, salt: &Salt, text: Option<&str>) -> io::Result<()> {
        text.map_or(Ok(()), require_one_line)?;
        self.coverage.entry(true)?;
        self.pieces(&[
            "[\"",
            hex::Buffer::<32, true>::new().format(&digest.0),
            "\",\"",
            hex::Buffer::<16, true>::new().format(&salt.0),
            if text.is_some() { "\"," } else { "\"" },
            text.unwrap_or_default(),
            "]\n",
        ])
    }

    /// Writes all of the fields record at the next position. `digest` is the sealed root of its fields.
    pub fn whole_fields(&mut self, digest: &Digest, seed: &Seed, text: &str) -> io::Result<()> {
        require_one_line(text)?;
        self.coverage.entry(true)?;
        writeln!(self.out, r#"["fields","{digest}","{seed}",{text}]"#)
    }

    /// Writes some fields of the record at the next position: at least one. `salt` is its salt 0.
    pub fn partial(&mut self, digest: &Digest, salt: &Salt, fields: &[Field]) -> io::Result<()> {
        if fields.is_empty() {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "a partial record shows a field"));
        }
        self.coverage.entry(true)?;
        self.line(&PartialJson { fields, digest: Hex(&digest.0), salt: Hex(&salt.0) })
    }

    /// Writes the leaf of the record at the next position, which is withheld.
    pub fn leaf(&mut self, leaf: &Hash) -> io::Result<()> {
        self.coverage.entry(false)?;
        self.pieces(&["{\"leaf\":\"", hex::Buffer::<32, true>::new().format(leaf), "\"}\n"])
    }

    /// Writes the node above the next 2^`height` positions, or above as many as are left.
    pub fn node(&mut self, node: &Hash, height: u32) -> io::Result<()> {
        self.coverage.node(height)?;
        writeln!(self.out, r#"{{"node":"{}","height":{height}}}"#, Hex(node))
    }

    /// Writes the trailer, flushes, and returns the output. A dossier needs at least one record.
    pub fn finish(mut self) -> io::Result<W> {
        self.coverage.end()?;
        let Coverage { segments, entries, .. } = self.coverage;
        writeln!(self.out, r#"{{"end":"dossier","segments":{segments},"entries":{entries}}}"#)?;
        self.out.flush()?;
        self.out.into_inner().map_err(io::IntoInnerError::into_error)
    }

    fn line(&mut self, value: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut self.out, value)?;
        self.out.write_all(b"\n")
    }

    fn pieces(&mut self, pieces: &[&str]) -> io::Result<()> {
        pieces.iter().try_for_each(|piece| self.out.write_all(piece.as_bytes()))
    }
}

fn require_one_line(text: &str) -> io::Result<()> {
    if text.is_empty() || text.contains('\n') {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "a record's text is one line of JSON"));
    }
    Ok(())
}

impl From<Misfit> for io::Error {
    fn from(misfit: Misfit) -> Self {
        Self::new(io::ErrorKind::InvalidInput, misfit)
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct HeaderJson<'a> {
    kind: &'static str,
    version: u64,
    chain_id: u64,
    registry: Hex<'a, 20>,
    publisher: Hex<'a, 20>,
    covering: AnchorJson<'a>,
}

#[derive(Serialize)]
struct PartialJson<'a> {
    fields: &'a [Field],
    digest: Hex<'a, 32>,
    salt: Hex<'a, 16>,
}

#[derive(Serialize)]
struct SegmentJson<'a> {
    segment: [u32; 2],
    stream: &'a str,
    size: u32,
    earliest: EarliestJson<'a>,
    covering: PathJson<'a>,
}

#[derive(Serialize)]
struct EarliestJson<'a> {
    #[serde(flatten)]
    anchor: AnchorJson<'a>,
    #[serde(flatten)]
    path: PathJson<'a>,
}

#[derive(Serialize)]
struct PathJson<'a> {
    sizes: [u32; 2],
    #[serde(serialize_with = "hashes")]
    siblings: &'a [Hash],
}

impl<'a> From<&'a UpperPath> for PathJson<'a> {
    fn from(path: &'a UpperPath) -> Self {
        Self { sizes: path.sizes, siblings: &path.siblings }
    }
}
