//! Which log a state follows.

use rootseal_registry::standard_address;

use super::{Options, WatchError};
use crate::bundle::Header;

/// Settles it from the node's chain, the user's choices, the state if there is one, and a bundle's header.
pub(super) fn bind(
    chain_id: u64,
    options: &Options,
    state: Option<Header>,
    bundle: Option<Header>,
) -> Result<Header, WatchError> {
    let known = state.or(bundle);
    let publisher = match (options.publisher.or(known.map(|log| log.publisher)), &options.site) {
        (Some(publisher), Some(site)) if !site.lists(chain_id, publisher) => {
            return Err(WatchError::NotListed { domain: site.domain.clone(), publisher, chain_id });
        }
        (Some(publisher), _) => publisher,
        (None, Some(site)) => match site.statement.publishers_on(chain_id).collect::<Vec<_>>()[..] {
            [publisher] => publisher,
            ref all => {
                return Err(WatchError::NotOnePublisher {
                    domain: site.domain.clone(),
                    listed: all.len(),
                    chain_id,
                });
            }
        },
        (None, None) => return Err(WatchError::NoPublisher),
    };
    let registry = options.registry.or(state.map(|log| log.registry)).unwrap_or_else(standard_address);
    let log = Header { chain_id, registry, publisher };
    state.map_or(Ok(()), |state| compare("the state", state, log))?;
    match bundle {
        Some(bundle) if bundle.registry != registry && state.is_none() && options.registry.is_none() => {
            Err(WatchError::UnknownRegistry(bundle.registry))
        }
        Some(bundle) => compare("the bundle", bundle, log).map(|()| log),
        None => Ok(log),
    }
}

pub(super) fn compare(source_name: &'static str, found: Header, expected: Header) -> Result<(), WatchError> {
    let parts = |log: Header| [log.chain_id.to_string(), log.registry.to_string(), log.publisher.to_string()];
    let pairs = parts(found).into_iter().zip(parts(expected));
    match ["chain", "registry", "publisher"]
        .into_iter()
        .zip(pairs)
        .find(|(_, (found, expected))| found != expected)
    {
        Some((part, (found, expected))) => Err(WatchError::OtherLog { source_name, part, found, expected }),
        None => Ok(()),
    }
}
