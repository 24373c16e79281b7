//! What signs a store's transactions.

mod apart;
mod remote;

use std::{any::Any, fmt, str::FromStr, sync::Arc};

use alloy::{
    consensus::{SignableTransaction, TypedTransaction},
    network::TxSigner,
    primitives::{Address, Signature},
    signers::{SignerSync, local::PrivateKeySigner},
};
use rootseal_registry::{NodeError, Signed};

use self::{apart::AlloySigner, remote::Remote};
use crate::PublishError;

/// A key that signs transactions, wherever it is kept. Clones share it.
///
/// Every alloy signer converts into one, be it a key in memory, a KMS or a hardware wallet. A private key in hex
/// parses into one, and [`Key::remote`] names a signing service.
///
/// A signer that is not a key in memory runs on a multi-threaded Tokio runtime of this library's, so it may block.
#[derive(Clone)]
pub struct Key {
    address: Address,
    holder: Holder,
}

#[derive(Clone)]
enum Holder {
    Local(Arc<PrivateKeySigner>),
    Alloy(Arc<AlloySigner>),
    Remote(Remote),
}

/// The text is not a private key. It is not repeated, as it may be nearly one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a private key is 64 hex digits")]
#[non_exhaustive]
pub struct ParseKeyError;

impl Key {
    /// The key of `address` in a service that answers `eth_signTransaction`, such as Web3Signer, or Clef's form of it.
    ///
    /// Nothing is sent yet. Each transaction that comes back must equal the one that was asked for, and be signed
    /// by `address`.
    ///
    /// # Errors
    ///
    /// If the URL is not one of HTTP or HTTPS.
    pub fn remote(url: &str, address: Address) -> Result<Self, NodeError> {
        Ok(Self { address, holder: Holder::Remote(Remote::at(url)?) })
    }

    /// The addresses for which a signing service holds keys.
    ///
    /// # Errors
    ///
    /// If the service cannot be reached, or does not say.
    pub async fn remote_addresses(url: &str) -> Result<Vec<Address>, PublishError> {
        Remote::at(url)?.addresses().await
    }

    /// The address that it signs for.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Only the signature is taken from the holder, so what is sent is exactly `transaction`.
    pub(crate) async fn sign(&self, transaction: TypedTransaction) -> Result<Signed, PublishError> {
        let signature = match &self.holder {
            Holder::Local(key) => key
                .sign_hash_sync(&transaction.signature_hash())
                .map_err(|error| NodeError::Signing(error.to_string()))?,
            Holder::Alloy(signer) => {
                apart::sign(signer.clone(), transaction.clone()).await.map_err(NodeError::Signing)?
            }
            Holder::Remote(remote) => remote.sign(self.address, &transaction).await?,
        };
        // Nodes take only the lower of a signature's two forms, and a KMS may give either.
        let signature = signature.normalized_s();
        match signature.recover_address_from_prehash(&transaction.signature_hash()) {
            Ok(sender) if sender == self.address => Ok(Signed::of(transaction, signature)),
            _ => Err(NodeError::Signing(format!(
                "the signature is not one by {} of this transaction",
                self.address
            ))
            .into()),
        }
    }
}

impl<S: TxSigner<Signature> + Send + Sync + 'static> From<S> for Key {
    fn from(signer: S) -> Self {
        let address = signer.address();
        let holder = match (&signer as &dyn Any).downcast_ref::<PrivateKeySigner>() {
            Some(key) => Holder::Local(Arc::new(key.clone())),
            None => Holder::Alloy(Arc::new(signer)),
        };
        Self { address, holder }
    }
}

impl FromStr for Key {
    type Err = ParseKeyError;

    fn from_str(hex: &str) -> Result<Self, ParseKeyError> {
        hex.trim().parse::<PrivateKeySigner>().map(Self::from).map_err(|_| ParseKeyError)
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Key").field(&self.address).finish()
    }
}
