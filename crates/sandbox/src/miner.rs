//! Turns a signed transaction into the next block.

use alloy::primitives::{B256, Bytes};

use crate::chain::Chain;
use crate::error::RequestError;
use crate::evm;

/// Mines a signed transaction. If another writer adds a block first, it is run again after that one.
pub(crate) fn mine(chain: &mut Chain, raw: &Bytes) -> Result<B256, RequestError> {
    let (hash, transaction) = evm::admit(raw)?;
    loop {
        let entry = evm::execute(chain, hash, raw, transaction.clone())?;
        if chain.append(entry)? {
            return Ok(hash);
        }
    }
}
