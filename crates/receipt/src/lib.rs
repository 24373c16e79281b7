#![doc = include_str!("../README.md")]

mod canonical;
mod deserialize;
pub mod dossier;
pub mod fields;
mod hex;
mod keys;
mod leaf;
mod parse;
mod read;
mod receipt;
mod record;
mod single;
mod stream;
mod utf8;

pub use canonical::{
    CanonicalCause, CanonicalError, Canonicalizer, Columns, MAX_EXPONENT, MAX_NESTING, MAX_RECORD_BYTES,
    canonicalize,
};
pub use hex::HexError;
pub use leaf::{Salt, leaf, leaves};
pub use parse::{MAX_RECEIPT_BYTES, ReceiptError};
pub use read::{ReceiptEntry, read_receipts, read_receipts_with_text};
pub use receipt::{AnchorRef, Flaw, MAX_SEGMENT_RECORDS, RECEIPT_VERSION, Receipt, SANDBOX_CHAIN_ID};
pub use record::{Digest, Record};
pub use single::{AnyReceipt, SingleReceipt, ToAnyReceipt};
pub use stream::{StreamName, StreamNameError};
pub use utf8::as_utf8;
