//! The blocks, and the state after each of them.

use std::collections::HashMap;
use std::time::{SystemTime, UNIX_EPOCH};

use alloy::eips::{BlockId, BlockNumberOrTag};
use alloy::primitives::{Address, B256, Bytes, U256, address, bytes};
use revm::state::{AccountInfo, Bytecode};

use crate::entry::{Entry, Mined};
use crate::error::JournalError;
use crate::journal::Journal;
use crate::rules::Rules;

pub(crate) const BASE_FEE: u64 = 1_000_000_000;
pub(crate) const BLOCK_GAS: u64 = 30_000_000;
const STARTING_BALANCE: u128 = 10_000 * 10u128.pow(18);
const FACTORY: Address = address!("0x4e59b44847b379578588920cA78FbF26c0B4956C");
const FACTORY_CODE: Bytes = bytes!(
    "7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffe03601600081602082378035828234f5"
    "8015156039578182fd5b8082525050506014600cf3"
);

pub(crate) struct Block {
    pub(crate) number: u64,
    pub(crate) hash: B256,
    pub(crate) parent: B256,
    pub(crate) timestamp: u64,
    /// Only the genesis block has none.
    pub(crate) mined: Option<Mined>,
}

fn hash_of(bytes: &[u8]) -> B256 {
    rootseal_tree::keccak(bytes).into()
}

/// The values that something took, each with the block that set it, oldest first.
type History<T> = Vec<(u64, T)>;

fn value_at<T>(history: Option<&History<T>>, number: u64) -> Option<&T> {
    let history = history?;
    history[..history.partition_point(|(since, _)| *since <= number)].last().map(|(_, value)| value)
}

pub(crate) struct Chain {
    pub(crate) rules: Rules,
    journal: Option<Box<dyn Journal>>,
    blocks: Vec<Block>,
    by_hash: HashMap<B256, u64>,
    by_transaction: HashMap<B256, u64>,
    balances_and_nonces: HashMap<Address, History<(U256, u64)>>,
    code: HashMap<Address, History<(B256, Bytecode)>>,
    storage: HashMap<(Address, U256), History<U256>>,
}

impl Chain {
    pub(crate) fn new(rules: Rules, journal: Option<Box<dyn Journal>>) -> Self {
        let hash = hash_of(b"rootseal sandbox");
        let factory = (hash_of(&FACTORY_CODE), Bytecode::new_legacy(FACTORY_CODE));
        Self {
            rules,
            journal,
            blocks: vec![Block { number: 0, hash, parent: B256::ZERO, timestamp: 0, mined: None }],
            by_hash: HashMap::from([(hash, 0)]),
            by_transaction: HashMap::new(),
            balances_and_nonces: HashMap::new(),
            code: HashMap::from([(FACTORY, vec![(0, factory)])]),
            storage: HashMap::new(),
        }
    }

    pub(crate) fn head(&self) -> &Block {
        &self.blocks[self.blocks.len() - 1]
    }

    pub(crate) fn numbered(&self, number: u64) -> Option<&Block> {
        self.blocks.get(usize::try_from(number).ok()?)
    }

    pub(crate) fn number_of(&self, tag: BlockNumberOrTag) -> u64 {
        match tag {
            BlockNumberOrTag::Number(number) => number,
            BlockNumberOrTag::Earliest => 0,
            _ => self.head().number,
        }
    }

    pub(crate) fn block(&self, id: BlockId) -> Option<&Block> {
        self.numbered(match id {
            BlockId::Hash(hash) => *self.by_hash.get(&hash.block_hash)?,
            BlockId::Number(tag) => self.number_of(tag),
        })
    }

    pub(crate) fn transaction(&self, hash: B256) -> Option<(&Block, &Mined)> {
        let block = self.numbered(*self.by_transaction.get(&hash)?)?;
        Some((block, block.mined.as_ref()?))
    }

    pub(crate) fn account(&self, address: Address, number: u64) -> AccountInfo {
        let (balance, nonce) = value_at(self.balances_and_nonces.get(&address), number)
            .copied()
            .unwrap_or((U256::from(STARTING_BALANCE), 0));
        let account = AccountInfo { balance, nonce, ..AccountInfo::default() };
        match value_at(self.code.get(&address), number) {
            Some((hash, code)) => account.with_code_and_hash(code.clone(), *hash),
            None => account,
        }
    }

    /// Whether the account has code, or a transaction had touched it by then.
    pub(crate) fn has_seen(&self, address: Address, number: u64) -> bool {
        value_at(self.balances_and_nonces.get(&address), number).is_some()
            || value_at(self.code.get(&address), number).is_some()
    }

    pub(crate) fn slot(&self, address: Address, key: U256, number: u64) -> U256 {
        value_at(self.storage.get(&(address, key)), number).copied().unwrap_or_default()
    }

    /// The wall clock, or the head's time if the clock was set back.
    pub(crate) fn next_timestamp(&self) -> u64 {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
        now.max(self.head().timestamp)
    }

    /// Takes in the blocks that other writers have added.
    pub(crate) fn catch_up(&mut self) -> Result<(), JournalError> {
        let Some(journal) = &self.journal else { return Ok(()) };
        for bytes in journal.read_from(self.head().number + 1)? {
            let number = self.head().number + 1;
            let entry = Entry::from_bytes(number, &bytes)?;
            if entry.parent != self.head().hash {
                return Err(JournalError::Damaged(number));
            }
            self.push(hash_of(&bytes), entry);
        }
        Ok(())
    }

    /// Adds the next block, which is in the journal before anyone can see it.
    ///
    /// Returns false if another writer took its number; that writer's block is then taken in.
    pub(crate) fn append(&mut self, entry: Entry) -> Result<bool, JournalError> {
        let number = self.head().number + 1;
        let bytes = entry.to_bytes();
        if self.journal.as_ref().map_or(Ok(true), |journal| journal.append(number, &bytes))? {
            self.push(hash_of(&bytes), entry);
            return Ok(true);
        }
        self.catch_up()?;
        if self.head().number < number {
            return Err(JournalError::Damaged(number));
        }
        Ok(false)
    }

    fn push(&mut self, hash: B256, entry: Entry) {
        let Entry { parent, timestamp, mined, changes } = entry;
        let number = self.head().number + 1;
        for change in changes {
            let address = change.address;
            self.balances_and_nonces
                .entry(address)
                .or_default()
                .push((number, (change.balance, change.nonce)));
            if !change.code.is_empty() {
                let code = (hash_of(&change.code), Bytecode::new_legacy(change.code));
                self.code.entry(address).or_default().push((number, code));
            }
            for slot in change.slots {
                self.storage.entry((address, slot.key)).or_default().push((number, slot.value));
            }
        }
        self.by_hash.insert(hash, number);
        self.by_transaction.insert(mined.hash, number);
        self.blocks.push(Block { number, hash, parent, timestamp, mined: Some(mined) });
    }
}
