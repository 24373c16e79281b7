//! A log in memory that writes dossiers and receipts, with none of the product's code but its trees.

use std::collections::BTreeMap;

use rootseal_tree::{Hash, Index, IndexedTree, Leaf, MultiLevelTree, Root, keccak};
use serde_json::{Value, json};

/// What a dossier gives of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "named after the lines of a dossier")]
pub enum Show {
    Text,
    Digest,
    Leaf,
    Nothing,
}

/// A log whose every sealing is taken to be anchored.
#[derive(Clone, Debug)]
pub struct ModelLog {
    /// The chain, registry and publisher.
    identity: Value,
    names: Vec<String>,
    segments: BTreeMap<[u32; 2], Segment>,
    tree: Option<MultiLevelTree>,
    sealings: u64,
}

#[derive(Clone, Debug)]
struct Segment {
    texts: Vec<String>,
    tree: IndexedTree,
    /// Null until it is sealed.
    earliest: Value,
}

fn hex(hash: &Hash) -> String {
    Leaf(*hash).to_string()
}

/// A record's digest and salt. The salt is the first half of the digest.
fn digest_and_salt(text: &str) -> (String, String) {
    let digest = hex(&keccak(text.as_bytes()));
    (digest.clone(), digest[..34].into())
}

fn merged(mut object: Value, more: &Value) -> Value {
    more.as_object().into_iter().flatten().for_each(|(key, value)| object[key] = value.clone());
    object
}

impl ModelLog {
    /// An empty log.
    pub fn new(chain_id: u64, registry: impl ToString, publisher: impl ToString) -> Self {
        let (registry, publisher) = (registry.to_string(), publisher.to_string());
        let identity = json!({ "chainId": chain_id, "registry": registry, "publisher": publisher });
        Self { identity, names: Vec::new(), segments: BTreeMap::new(), tree: None, sealings: 0 }
    }

    /// Adds a segment to the stream of this name.
    pub fn add(&mut self, name: &str, texts: impl IntoIterator<Item = impl ToString>) -> &mut Self {
        let texts: Vec<String> = texts.into_iter().map(|text| text.to_string()).collect();
        let leaf = |text: &String| {
            let digest = keccak(text.as_bytes());
            keccak(&[&keccak(name.as_bytes())[..], &digest, &digest[..16]].concat())
        };
        let tree = IndexedTree::from_leaves(Vec::from_iter(texts.iter().map(leaf))).expect("it has records");
        let segment = MultiLevelTree::from(tree.clone());
        let above = |tree| MultiLevelTree::from_subtrees(vec![tree]).expect("it has a level to spare");
        let known = self.names.iter().position(|known| known == name).map(|position| 2 * position as u32 + 1);
        let index = match (&mut self.tree, known) {
            (Some(log), Some(number)) => [number, log.push(&[number], segment).expect("the stream exists")],
            (Some(log), None) => [log.push(&[], above(segment)).expect("the log has room"), 1],
            (log, _) => {
                *log = Some(above(above(segment)));
                [1, 1]
            }
        };
        self.names.extend(known.is_none().then(|| name.into()));
        self.segments.insert(index, Segment { texts, tree, earliest: Value::Null });
        self
    }

    /// Seals what was added, and returns the root to anchor.
    pub fn seal(&mut self) -> Root {
        self.sealings += 1;
        let new = self.segments.iter().filter(|(_, segment)| segment.earliest.is_null());
        let paths: Vec<_> =
            new.map(|(&index, _)| (index, merged(self.anchor(), &self.path(index)))).collect();
        for (index, earliest) in paths {
            self.segments.entry(index).and_modify(|segment| segment.earliest = earliest);
        }
        self.log().root()
    }

    /// The leaf of a record.
    pub fn leaf(&self, [stream, segment, record]: [u32; 3]) -> Leaf {
        Leaf(*self.segments[&[stream, segment]].tree.node(record).expect("the record exists"))
    }

    /// A record's receipt against its earliest anchor.
    pub fn receipt(&self, index: [u32; 3]) -> String {
        let Segment { texts, tree, earliest } = &self.segments[&[index[0], index[1]]];
        let text = &texts[index[2] as usize / 2];
        let (digest, salt) = digest_and_salt(text);
        let lower = tree.siblings(index[2]).expect("the record exists").map(|hash| json!(hex(hash)));
        let siblings: Value =
            lower.chain(earliest["siblings"].as_array().into_iter().flatten().cloned()).collect();
        let sizes = json!([earliest["sizes"][0], earliest["sizes"][1], tree.size()]);
        let anchor = json!({ "root": earliest["root"], "sequence": earliest["sequence"] });
        let receipt = json!({
            "version": 1, "stream": self.names[index[0] as usize / 2], "record": text, "digest": digest, "salt": salt,
            "proof": { "index": index, "sizes": sizes, "siblings": siblings }, "anchor": merged(anchor, &self.identity),
        });
        receipt.to_string()
    }

    /// A dossier under the last sealing, with what `show` chooses for each index.
    pub fn dossier(&self, mut show: impl FnMut([u32; 3]) -> Show) -> String {
        let header = json!({ "kind": "dossier", "version": 1, "covering": self.anchor() });
        let mut lines = vec![merged(header, &self.identity).to_string()];
        let (mut segments, mut entries) = (0, 0);
        for (&index, segment) in &self.segments {
            let shows: Vec<Show> =
                (0..segment.tree.size()).map(|n| show([index[0], index[1], 2 * n + 1])).collect();
            let shown = shows.iter().filter(|show| **show != Show::Nothing).count();
            if shown > 0 {
                let line = json!({
                    "segment": index, "stream": self.names[index[0] as usize / 2], "size": shows.len(),
                    "earliest": segment.earliest, "covering": self.path(index),
                });
                lines.push(line.to_string());
                segment.write(&shows, segment.tree.height(), 0, &mut lines);
                (segments, entries) = (segments + 1, entries + shown);
            }
        }
        lines.push(json!({ "end": "dossier", "segments": segments, "entries": entries }).to_string());
        lines.join("\n") + "\n"
    }

    fn log(&self) -> &MultiLevelTree {
        self.tree.as_ref().expect("the log has a segment")
    }

    fn anchor(&self) -> Value {
        json!({ "root": self.log().root().to_string(), "sequence": self.sealings })
    }

    fn path(&self, index: [u32; 2]) -> Value {
        let first = Index::new(&[index[0], index[1], 1]).expect("the entries are odd");
        let proof = self.log().proof(&first).expect("the segment exists");
        let upper = &proof.siblings[self.segments[&index].tree.height() as usize..];
        json!({ "sizes": proof.sizes[..2], "siblings": Vec::from_iter(upper.iter().map(hex)) })
    }
}

impl Segment {
    /// Writes the lines for the node at this height and position.
    fn write(&self, shows: &[Show], height: u32, position: usize, lines: &mut Vec<String>) {
        let Some(hash) = self.tree.layer(height).and_then(|layer| layer.get(position)) else { return };
        if shows.iter().skip(position << height).take(1 << height).all(|show| *show == Show::Nothing) {
            return lines.push(json!({ "node": hex(hash), "height": height }).to_string());
        }
        if height > 0 {
            return (0..2).for_each(|child| self.write(shows, height - 1, 2 * position + child, lines));
        }
        let text = &self.texts[position];
        let (digest, salt) = digest_and_salt(text);
        lines.push(match shows[position] {
            Show::Text => format!(r#"["{digest}","{salt}",{text}]"#),
            Show::Digest => json!([digest, salt]).to_string(),
            _ => json!({ "leaf": hex(hash) }).to_string(),
        });
    }
}
