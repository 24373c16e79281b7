//! Holds a text, or a list of fields, against a record's digest.

use serde_json::value::RawValue;

use super::{Field, FieldTree, MAX_FIELDS, MAX_PATH_BYTES, Seed};
use crate::{Canonicalizer, Digest, Flaw};

/// The tree of a whole record, if that has this digest.
pub(super) fn tree_of<'a>(text: &'a str, seed: &Seed, expected: Digest) -> Result<FieldTree<'a>, Flaw> {
    let tree = FieldTree::new(text, seed).map_err(|cause| Flaw::FieldsEdited(cause.to_string()))?;
    match tree.digest() {
        actual if actual == expected => Ok(tree),
        actual => Err(Flaw::RecordEdited { expected, actual }),
    }
}

/// The form of the whole list is judged before any hash.
pub(super) fn check_fields(fields: &[Field], digest: Digest) -> Result<(), Flaw> {
    if !(1..=MAX_FIELDS as usize).contains(&fields.len()) {
        return Err(Flaw::FieldsMalformed(format!("`fields` must have 1 to {MAX_FIELDS} entries")));
    }
    let (mut canonicalizer, mut edited) = (Canonicalizer::default(), None);
    for (at, field) in fields.iter().enumerate() {
        let malformed = |cause: &str| Flaw::FieldsMalformed(format!("entry {} of `fields`: {cause}", at + 1));
        let root = field.proof.root(&field.leaf()).map_err(|cause| malformed(&cause.to_string()))?;
        check_form(field, fields[..at].last(), &mut canonicalizer).map_err(|cause| malformed(&cause))?;
        edited = edited.or((root.0 != digest.0).then_some(at + 1));
    }
    if has_nested_paths(fields) {
        return Err(Flaw::FieldsMalformed("a field's path repeats another's, or lies beneath it".into()));
    }
    edited.map_or(Ok(()), |number| {
        Err(Flaw::FieldsEdited(format!("entry {number} of `fields` does not lead to the record's digest")))
    })
}

/// The proofs of `field` and of the one `before` it are well formed.
fn check_form(
    field: &Field,
    before: Option<&Field>,
    canonicalizer: &mut Canonicalizer,
) -> Result<(), String> {
    let Field { path, value, proof, .. } = field;
    let mut is_canonical = |text: &str| canonicalizer.canonicalize(text) == Ok(text);
    Err(if proof.index.len() != 1 {
        "its proof has more than one level".into()
    } else if proof.sizes[0] > MAX_FIELDS {
        format!("its proof is of more than {MAX_FIELDS} fields")
    } else if before.is_some_and(|before| before.proof.sizes != proof.sizes) {
        "its proof has another size than the one before".into()
    } else if before.is_some_and(|before| before.proof.index >= proof.index) {
        "its position is not after that of the one before".into()
    } else if path.len() > MAX_PATH_BYTES {
        format!("its path is over {MAX_PATH_BYTES} bytes")
    } else if !is_canonical(path) || !is_list_of_steps(path) {
        "its path is not the canonical text of a list of keys and positions".into()
    } else if !is_canonical(value) || value.starts_with(['[', '{']) && value.len() > 2 {
        "its value is not the canonical text of a string, a number, true, false, null, [] or {}".into()
    } else {
        return Ok(());
    })
}

fn is_list_of_steps(path: &str) -> bool {
    let is_step = |step: &str| step.starts_with('"') || step.bytes().all(|byte| byte.is_ascii_digit());
    serde_json::from_str::<Vec<&RawValue>>(path).is_ok_and(|steps| steps.iter().all(|it| is_step(it.get())))
}

/// Whether one canonical path equals another, or is its start.
fn has_nested_paths(fields: &[Field]) -> bool {
    // With a comma after each step, a path starts another exactly if its text does, and they sort together.
    let open = |Field { path, .. }: &Field| match &path[1..path.len() - 1] {
        "" => String::new(),
        steps => format!("{steps},"),
    };
    let mut paths: Vec<String> = fields.iter().map(open).collect();
    paths.sort_unstable();
    paths.windows(2).any(|pair| pair[1].starts_with(&pair[0]))
}
