//! The checksum that ends each line of a state. It covers the lines before too, so none can go missing or move.

use std::io;

use alloy::hex;
use alloy::primitives::Keccak256;
use serde::Serialize;

const BYTES: usize = 16;
const BEFORE: &str = r#","check":""#;
const AFTER: &str = "\"}\n";
const ENDING: usize = BEFORE.len() + 2 * BYTES + AFTER.len();

/// That of the last line, and zeros before the first.
#[derive(Clone, Copy, Default)]
pub(super) struct Checksum([u8; BYTES]);

impl Checksum {
    /// The next line: this JSON object, with the checksum as its last member.
    pub(super) fn write(&mut self, object: &impl Serialize) -> io::Result<Vec<u8>> {
        let mut line = serde_json::to_vec(object)?;
        line.pop();
        let ending = self.advance(&line);
        line.extend(ending.bytes());
        Ok(line)
    }

    /// Turns the next line back into its object. False if it is not as it was written.
    pub(super) fn read(&mut self, line: &mut Vec<u8>) -> bool {
        let ending = line.split_off(line.len().saturating_sub(ENDING));
        let is_intact = ending == self.advance(line).as_bytes();
        line.push(b'}');
        is_intact
    }

    fn advance(&mut self, members: &[u8]) -> String {
        let mut hasher = Keccak256::new();
        hasher.update(self.0);
        hasher.update(members);
        self.0.copy_from_slice(&hasher.finalize()[..BYTES]);
        format!("{BEFORE}{}{AFTER}", hex::encode(self.0))
    }
}

/// Whether a kill can have left this, which has no line feed: it stops before the place of one.
pub(super) fn is_unfinished(rest: &[u8]) -> bool {
    let ending = rest.windows(BEFORE.len()).position(|window| window == BEFORE.as_bytes());
    ending.is_none_or(|start| rest.len() < start + ENDING)
}
