//! Says where a check's node and registry came from, as a sender's store can name any.

use alloy::primitives::Address;
use eyre::Result;
use rootseal_registry::{BlockRead, standard_address};
use serde::Serialize;

use crate::{context::Context, output::time};

/// Where the node and the accepted registries came from.
#[derive(Clone)]
pub(crate) struct Sources {
    /// The store that gave the node.
    store: Option<String>,
    store_is_named: bool,
    users_registry: Option<Address>,
    stores_registry: Option<Address>,
}

/// What is said of the sources beside one verdict.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Provenance {
    node_from: &'static str,
    /// `None` if the input names no registry, or one that is not accepted.
    #[serde(skip_serializing_if = "Option::is_none")]
    registry_from: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    store_warning: Option<String>,
}

impl Sources {
    /// `stores_registry` is given if, and only if, the node is the store's.
    pub(crate) fn new(
        context: &Context,
        users_registry: Option<Address>,
        stores_registry: Option<Address>,
    ) -> Result<Self> {
        let store = stores_registry.map(|_| context.location()).transpose()?.map(|it| it.to_string());
        Ok(Self { store, store_is_named: context.store_is_named, users_registry, stores_registry })
    }

    pub(crate) fn provenance(&self, registry: Option<Address>) -> Provenance {
        Provenance {
            node_from: if self.store.is_some() { "store" } else { "user" },
            registry_from: registry.and_then(|registry| self.registry_from(registry)),
            store_warning: self.warning(),
        }
    }

    fn registry_from(&self, registry: Address) -> Option<&'static str> {
        let accepted = [
            (Some(standard_address()), "standard"),
            (self.users_registry, "user"),
            (self.stores_registry.filter(|_| self.users_registry.is_none()), "store"),
        ];
        accepted.into_iter().find(|(address, _)| *address == Some(registry)).map(|(_, source)| source)
    }

    pub(crate) fn node(&self) -> String {
        self.store
            .as_ref()
            .map_or("the node that you named".into(), |store| format!("the node of the store {store}"))
    }

    pub(crate) fn as_of(&self, block: BlockRead) -> String {
        format!("block {}, mined at {}, by {}", block.number, time(block.timestamp), self.node())
    }

    pub(crate) fn registry(&self, registry: Address) -> String {
        let source = match self.registry_from(registry) {
            Some("standard") => "the standard one",
            Some("user") => "named by you",
            Some(_) => "NOT the standard one: named by the store",
            None => "not accepted",
        };
        format!("{registry} ({source})")
    }

    /// A store that merely lies in the working directory may be the sender's.
    fn warning(&self) -> Option<String> {
        self.store.as_ref().filter(|_| !self.store_is_named).map(|store| {
            format!(
                "the node and registry are those of the store {store} in this folder. If that is not your own \
                 store, this result proves nothing: give --rpc URL"
            )
        })
    }

    /// The warning as a line of its own.
    pub(crate) fn caution(&self) -> Option<String> {
        self.warning().map(|warning| format!("CAUTION: {warning}."))
    }
}
