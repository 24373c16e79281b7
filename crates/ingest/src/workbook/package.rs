//! The zip container: finds parts and unpacks them within limits.

use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use flate2::{Crc, read::DeflateDecoder};
use zip::{CompressionMethod, ZipArchive};

use super::error::{Exceeded, Result, WorkbookError, damaged};
use super::release::Release;
use super::xml::Xml;

const UNPACKED_ALLOWANCE: u64 = 32 << 20;
const MAX_RATIO: u64 = 200;
const MAX_UNPACKED: u64 = 8 << 30;
const UNPACKED: &str = "32 MiB plus 200 times its size unpacked, and 8 GiB at most";
const MAX_DIRECTORY: u64 = 16 << 20;

pub(super) trait Source: Read + Seek + Send {}
impl<T: Read + Seek + Send> Source for T {}

#[derive(Clone, Copy)]
struct Entry {
    start: u64,
    packed: u64,
    is_empty: bool,
    crc: u32,
    method: CompressionMethod,
}

pub(super) struct Package {
    pub(super) release: Release,
    file: Box<dyn Source>,
    entries: HashMap<String, Entry>,
    /// How many more bytes may be unpacked. All parts share it, so that many small parts cannot evade the limit.
    budget: Arc<AtomicU64>,
}

impl Package {
    pub(super) fn open(mut file: Box<dyn Source>, release: Release) -> Result<Self> {
        check_signature(&mut file)?;
        let size = file.seek(SeekFrom::End(0)).map_err(damaged)?;
        // The whole directory is held in memory, so the bytes read for it are capped.
        let mut capped = Capped { file: &mut file, left: MAX_DIRECTORY };
        let entries = directory(&mut capped);
        if capped.left == 0 && entries.is_err() {
            return Err(damaged("no zip directory of at most 16 MiB was found"));
        }
        let budget = size.saturating_mul(MAX_RATIO).saturating_add(UNPACKED_ALLOWANCE);
        let budget = Arc::new(AtomicU64::new(budget.min(MAX_UNPACKED)));
        Ok(Self { release, file, entries: entries?, budget })
    }

    pub(super) fn has(&self, path: &str) -> bool {
        self.entries.contains_key(&key(path))
    }

    pub(super) fn is_empty(&self, path: &str) -> bool {
        self.entries.get(&key(path)).is_some_and(|entry| entry.is_empty)
    }

    pub(super) fn part(&mut self, path: &str) -> Result<Xml<'_>> {
        let entry = self.entry(path)?;
        unpack(&mut self.file, entry, self.budget.clone(), self.release.clone())
    }

    pub(super) fn into_part(self, path: &str) -> Result<Xml<'static>> {
        let entry = self.entry(path)?;
        unpack(self.file, entry, self.budget, self.release)
    }

    fn entry(&self, path: &str) -> Result<Entry> {
        let entry = self.entries.get(&key(path)).copied();
        entry.ok_or_else(|| damaged(format!("{path} is missing")))
    }
}

fn key(path: &str) -> String {
    path.replace('\\', "/").trim_start_matches('/').to_ascii_lowercase()
}

fn check_signature(file: &mut impl Source) -> Result<()> {
    let mut head = Vec::new();
    file.rewind().map_err(damaged)?;
    file.by_ref().take(8).read_to_end(&mut head).map_err(damaged)?;
    match head[..] {
        [b'P', b'K', ..] => Ok(()),
        [] => Err(WorkbookError::OtherFormat("an empty file")),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            file.by_ref().take(1 << 20).read_to_end(&mut head).map_err(damaged)?;
            let name: Vec<u8> = "EncryptedPackage".bytes().flat_map(|byte| [byte, 0]).collect();
            Err(if head.windows(name.len()).any(|window| window == name) {
                WorkbookError::Encrypted
            } else {
                WorkbookError::OtherFormat("an old .xls file or one with a password")
            })
        }
        _ => Err(WorkbookError::OtherFormat("text or another file that is no zip archive")),
    }
}

fn directory(file: impl Read + Seek) -> Result<HashMap<String, Entry>> {
    let mut archive = ZipArchive::new(file).map_err(damaged)?;
    let mut entries = HashMap::new();
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        if part.encrypted() {
            return Err(WorkbookError::Encrypted);
        }
        let entry = Entry {
            start: part.data_start().ok_or_else(|| damaged("a part has no data"))?,
            packed: part.compressed_size(),
            is_empty: part.size() == 0,
            crc: part.crc32(),
            method: part.compression(),
        };
        let name = key(&String::from_utf8_lossy(part.name_raw()));
        if entries.insert(name, entry).is_some() {
            return Err(damaged("two parts have the same name"));
        }
    }
    Ok(entries)
}

fn unpack<'a>(
    mut file: impl Source + 'a,
    entry: Entry,
    budget: Arc<AtomicU64>,
    release: Release,
) -> Result<Xml<'a>> {
    file.seek(SeekFrom::Start(entry.start)).map_err(damaged)?;
    let packed = file.take(entry.packed);
    let bytes: Box<dyn Read + Send + 'a> = match entry.method {
        CompressionMethod::Stored => Box::new(packed),
        CompressionMethod::Deflated => Box::new(DeflateDecoder::new(packed)),
        _ => return Err(WorkbookError::OtherFormat("a zip archive with unusual compression")),
    };
    Xml::new(Box::new(Unpacked { bytes, crc: Crc::new(), expected: entry.crc, budget }), release)
}

/// Counts the bytes that really come out, and checks them at the end.
struct Unpacked<'a> {
    bytes: Box<dyn Read + Send + 'a>,
    crc: Crc,
    expected: u32,
    budget: Arc<AtomicU64>,
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        let left = self.budget.load(Relaxed).checked_sub(count as u64);
        self.budget.store(left.ok_or_else(|| io::Error::other(Exceeded(UNPACKED)))?, Relaxed);
        self.crc.update(&buffer[..count]);
        if count == 0 && !buffer.is_empty() && self.crc.sum() != self.expected {
            return Err(io::Error::other("a checksum is wrong"));
        }
        Ok(count)
    }
}

struct Capped<R> {
    file: R,
    left: u64,
}

impl<R: Read> Read for Capped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.left == 0 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let count = self.file.read(buffer)?;
        self.left = self.left.saturating_sub(count as u64);
        Ok(count)
    }
}

impl<R: Seek> Seek for Capped<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
