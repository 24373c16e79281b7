//! The arguments with which a contract checks one field.

use alloy::primitives::Bytes;
use alloy::sol_types::SolValue;
use rootseal_receipt::fields::{self, Only};
use rootseal_receipt::{Flaw, RecordReceipt};

use crate::abi::Proof;

alloy::sol! {
    struct Field { bytes path; bytes value; bytes16 salt; uint32 index; uint32 size; bytes32[] siblings; }
}

/// Why a receipt gives no arguments for a field.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CalldataError {
    /// The receipt shows a whole record, or a plain one.
    #[error("calldata is for one field of a partial receipt; narrow the receipt first")]
    NotPartial,
    /// The receipt shows more than one field.
    #[error("calldata is for exactly one field, and these are {count}; name one, such as {example:?}")]
    #[non_exhaustive]
    SeveralFields {
        /// How many it shows.
        count: usize,
        /// The name of the first.
        example: String,
    },
    /// The receipt contradicts itself.
    #[error("{0}")]
    Flawed(Flaw),
}

/// `abi.encode(address publisher, string stream, bytes16 salt, Proof proof, Field field)`, for a receipt that has been
/// [narrowed](RecordReceipt::narrow) to one field. It holds nothing of the other fields.
pub fn field_calldata(receipt: &RecordReceipt) -> Result<Bytes, CalldataError> {
    let RecordReceipt::Fields(receipt) = receipt else { return Err(CalldataError::NotPartial) };
    receipt.check().map_err(CalldataError::Flawed)?;
    let fields::Field { path, value, salt, proof } = match receipt.shown.fields() {
        Some([only]) => only,
        Some(all @ [first, ..]) => {
            return Err(CalldataError::SeveralFields {
                count: all.len(),
                example: Only::name_of(&first.path),
            });
        }
        _ => return Err(CalldataError::NotPartial),
    };
    let field = Field {
        path: path.clone().into_bytes().into(),
        value: value.clone().into_bytes().into(),
        salt: salt.0.into(),
        index: proof.index[0],
        size: proof.sizes[0],
        siblings: proof.siblings.iter().map(Into::into).collect(),
    };
    let salt = alloy::primitives::FixedBytes(receipt.shown.salt().0);
    let arguments =
        (receipt.anchor.publisher, receipt.stream.to_string(), salt, Proof::from(&receipt.proof), field);
    Ok(arguments.abi_encode_params().into())
}
