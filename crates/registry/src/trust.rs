//! Which registries, publishers and depths a verifier accepts.

use alloy::primitives::Address;
use rootseal_receipt::{AnchorRef, Receipt};
use rootseal_tree::Leaf;

use crate::{Confirmations, Verdict, standard_address};

/// What the user accepts. The default: the standard registry, any publisher, one confirmation.
#[derive(Clone, Debug, Default)]
pub struct Trust {
    /// A registry to accept besides the one at the standard address.
    pub registry: Option<Address>,
    /// The only publisher to accept.
    pub publisher: Option<Address>,
    /// How deep an anchor must be. Revoking and disowning count at once.
    pub confirmations: Confirmations,
}

impl Trust {
    /// Checks all that needs no chain, with the registry and publisher, and returns the leaf to ask about.
    pub fn admit(&self, receipt: &Receipt) -> Result<Leaf, Verdict> {
        let leaf = receipt.check()?;
        self.admit_log(&receipt.anchor).map(|()| leaf)
    }

    /// Checks that the user accepts an anchor's registry and publisher.
    pub fn admit_log(&self, &AnchorRef { registry, publisher, .. }: &AnchorRef) -> Result<(), Verdict> {
        if registry != standard_address() && Some(registry) != self.registry {
            return Err(Verdict::WrongRegistry { receipt: registry });
        }
        self.check_publisher(publisher)
    }

    pub(crate) fn check_publisher(&self, receipt: Address) -> Result<(), Verdict> {
        match self.publisher {
            Some(expected) if expected != receipt => Err(Verdict::WrongPublisher { receipt, expected }),
            _ => Ok(()),
        }
    }
}
