#![doc = include_str!("../README.md")]

mod anchor;
mod canonical;
mod deserialize;
pub mod dossier;
pub mod fields;
mod hex;
mod keys;
mod kinds;
mod leaf;
mod parse;
mod read;
mod receipt;
mod record;
mod sha256;
mod single;
mod stream;
mod utf8;

pub use canonical::{
    CanonicalCause, CanonicalError, Canonicalizer, Columns, MAX_EXPONENT, MAX_NESTING, MAX_RECORD_BYTES,
    canonicalize,
};
pub use fields::FieldsReceipt;
pub use hex::HexError;
pub use kinds::{AnyReceipt, Inclusion, RecordReceipt, ToRecordReceipt};
pub use leaf::{Salt, leaf, leaves};
pub use parse::{MAX_RECEIPT_BYTES, ReceiptError};
pub use read::{
    ReceiptEntry, RecordEntry, read_receipts, read_receipts_with_text, read_record_receipts,
    read_record_receipts_with_text,
};
pub use receipt::{AnchorRef, Flaw, MAX_SEGMENT_RECORDS, RECEIPT_VERSION, Receipt, SANDBOX_CHAIN_ID};
pub use record::{Digest, Record};
#[doc(hidden)]
pub use sha256::in_text as stated_sha256;
pub use single::SingleReceipt;
pub use stream::{StreamName, StreamNameError};
pub use utf8::as_utf8;
