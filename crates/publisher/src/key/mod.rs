//! What signs a store's transactions.

mod remote;

use std::{fmt, str::FromStr, sync::Arc};

use alloy::{
    consensus::{SignableTransaction, TypedTransaction},
    network::TxSigner,
    primitives::{Address, Signature},
    signers::local::PrivateKeySigner,
};
use rootseal_registry::{NodeError, Signed};

use self::remote::Remote;

/// A key that signs transactions, wherever it is kept. Clones share it.
///
/// Every alloy signer converts into one, be it a key in memory, a KMS or a hardware wallet. A private key in hex
/// parses into one, and [`Key::remote`] names a signing service.
#[derive(Clone)]
pub struct Key {
    address: Address,
    holder: Holder,
}

#[derive(Clone)]
enum Holder {
    Alloy(Arc<dyn TxSigner<Signature> + Send + Sync>),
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
    pub async fn remote_addresses(url: &str) -> Result<Vec<Address>, NodeError> {
        Remote::at(url)?.addresses().await
    }

    /// The address that it signs for.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Only the signature is taken from the holder, so what is sent is exactly `transaction`.
    pub(crate) async fn sign(&self, transaction: TypedTransaction) -> Result<Signed, NodeError> {
        let signature = match &self.holder {
            Holder::Alloy(signer) => signer
                .sign_transaction(&mut transaction.clone())
                .await
                .map_err(|error| NodeError::Signing(error.to_string()))?,
            Holder::Remote(remote) => remote.sign(self.address, &transaction).await?,
        };
        // Nodes take only the lower of a signature's two forms, and a KMS may give either.
        let signature = signature.normalized_s();
        match signature.recover_address_from_prehash(&transaction.signature_hash()) {
            Ok(sender) if sender == self.address => Ok(Signed::of(transaction, signature)),
            _ => Err(NodeError::Signing(format!(
                "the signature is not one by {} of this transaction",
                self.address
            ))),
        }
    }
}

impl<S: TxSigner<Signature> + Send + Sync + 'static> From<S> for Key {
    fn from(signer: S) -> Self {
        Self { address: signer.address(), holder: Holder::Alloy(Arc::new(signer)) }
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
