//! How a workbook's parts refer to each other.

use std::collections::HashMap;

use super::error::{Result, WorkbookError};
use super::package::Package;

const MAX_LINKS: usize = 10_000;
const MAX_NAME: usize = 1024;

pub(super) struct Link {
    pub(super) kind: String,
    pub(super) path: String,
}

pub(super) fn check_list(length: usize, name_bytes: usize) -> Result<()> {
    if length == MAX_LINKS || name_bytes > MAX_NAME {
        return Err(WorkbookError::Limit("10,000 sheets or parts, with names of 1 KiB"));
    }
    Ok(())
}

/// The parts that `owner` refers to, by relationship id.
pub(super) fn links(package: &mut Package, owner: &str) -> Result<HashMap<String, Link>> {
    links_of_kind(package, owner, |_| true)
}

/// Only these count towards the limit, which a sheet's hyperlinks may well pass.
pub(super) fn links_of_kind(
    package: &mut Package,
    owner: &str,
    is_wanted: fn(&str) -> bool,
) -> Result<HashMap<String, Link>> {
    let (folder, name) = owner.rsplit_once('/').unwrap_or(("", owner));
    let mut xml = package.part(&format!("{folder}/_rels/{name}.rels"))?;
    let mut links = HashMap::new();
    xml.root()?;
    while xml.child(1)? {
        let [id, kind, target] =
            ["Id", "Type", "Target"].map(|name| xml.attribute(name).map(Option::unwrap_or_default));
        let (id, kind, target) = (id?, kind?, target?);
        let short_kind = kind.rsplit('/').next().unwrap_or_default();
        if !is_wanted(short_kind) {
            continue;
        }
        check_list(links.len(), id.len().max(kind.len()).max(target.len()))?;
        let base = if target.starts_with('/') { "" } else { folder };
        let mut steps = Vec::new();
        for step in base.split('/').chain(target.split(['/', '\\'])) {
            match step {
                "" | "." => {}
                ".." => _ = steps.pop(),
                _ => steps.push(step),
            }
        }
        links.insert(id, Link { kind: short_kind.to_owned(), path: steps.join("/") });
    }
    xml.finish()?;
    Ok(links)
}
