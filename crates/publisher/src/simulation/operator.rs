//! Runs publisher processes on one store, and checks the guarantees after each step.

use std::{
    cell::{RefCell, RefMut},
    collections::BTreeSet,
    rc::Rc,
    task::{Context, Poll, Waker},
    time::Duration,
};

use alloy::primitives::Address;
use rootseal_receipt::{AnyReceipt, Record, StreamName};
use rootseal_registry::Confirmations;
use rootseal_store::{Identity, Lookup, Store, Strategy};
use rootseal_tree::Index;
use tempfile::TempDir;

use super::{
    endpoint::Endpoint,
    world::{GAS, GWEI, World},
};
use crate::{Gwei, Halt, Progress, PublishError, Settings, Wait, driver::Driver};

pub(super) const CEILING: u128 = 200 * GWEI;
pub(super) const REPLACE_AFTER: u64 = 60_000;

pub(super) type Outcome = Result<Option<Wait>, Halt>;

pub(super) struct Operator {
    shared: Rc<RefCell<World>>,
    pub(super) store: Store,
    settings: Settings,
    pub(super) processes: Vec<Driver<Endpoint>>,
    /// Each record's text is its place here.
    acknowledged: Vec<Index>,
    issued: Vec<AnyReceipt>,
    /// The distinct totals that were asked for. None should cost more than one fee.
    pub(super) goals: BTreeSet<u64>,
    _directory: TempDir,
}

impl Operator {
    pub(super) fn new(world: World) -> Self {
        // Memory, where there is such a place: the simulation kills processes, not machines.
        let directory = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
        let (registry, publisher) = (Address::repeat_byte(1), Address::repeat_byte(2));
        let identity = Identity { chain_id: 1, strategy: world.strategy, registry, publisher };
        let settings = Settings {
            confirmations: Confirmations::Blocks(world.depth),
            max_fee: Gwei(CEILING),
            replace_after: Duration::from_millis(REPLACE_AFTER),
            ..Settings::default()
        };
        let mut operator = Self {
            shared: Rc::new(RefCell::new(world)),
            store: Store::create(&directory.path().into(), identity, &()).unwrap(),
            settings,
            processes: Vec::new(),
            acknowledged: Vec::new(),
            issued: Vec::new(),
            goals: BTreeSet::new(),
            _directory: directory,
        };
        operator.processes = vec![operator.process(), operator.process()];
        operator
    }

    pub(super) fn world(&self) -> RefMut<'_, World> {
        self.shared.borrow_mut()
    }

    fn process(&self) -> Driver<Endpoint> {
        let endpoint = Endpoint { world: self.shared.clone(), store: self.store.clone(), node: 0 };
        Driver::new(self.store.clone(), &self.settings, endpoint)
    }

    pub(super) fn add(&mut self, stream: &str) {
        let mut import = self.store.import(None).unwrap();
        import
            .push(&StreamName::new(stream).unwrap(), Record::Text(&self.acknowledged.len().to_string()))
            .unwrap();
        self.acknowledged.push(import.commit().unwrap().first.unwrap());
    }

    pub(super) fn request(&mut self, process: usize, urgent: bool) {
        let records = self.acknowledged.len() as u64;
        self.goals.insert(records);
        self.processes[process].request(records, urgent);
    }

    /// `rootseal publish --no-wait`, in a process of its own.
    pub(super) fn publish(&mut self) -> Outcome {
        self.processes[0] = self.process();
        self.request(0, true);
        self.step()
    }

    pub(super) fn step(&mut self) -> Outcome {
        self.run(1, usize::MAX).unwrap()
    }

    /// Steps the first `count` processes, request by request in random order, and kills them after `requests`.
    /// Returns the first's outcome if it lived.
    pub(super) fn run(&mut self, count: usize, requests: usize) -> Option<Outcome> {
        let shared = self.shared.clone();
        let mut steps: Vec<_> = self
            .processes
            .iter_mut()
            .take(count)
            .map(|process| Box::pin(process.step()))
            .enumerate()
            .collect();
        let mut outcomes: Vec<Option<Outcome>> = vec![None; count];
        for _ in 0..requests {
            if steps.is_empty() {
                break;
            }
            let turn = usize::from(steps.len() > 1 && shared.borrow_mut().chance(0.5));
            if let Poll::Ready(result) = steps[turn].1.as_mut().poll(&mut Context::from_waker(Waker::noop()))
            {
                outcomes[steps.remove(turn).0] = Some(match result {
                    Ok(Progress::Done) => Ok(None),
                    Ok(Progress::Waiting { reason, .. }) => Ok(Some(reason)),
                    Err(PublishError::Halted(halt)) => Err(halt),
                    Err(error) => panic!("{error}"),
                });
            }
        }
        drop(steps);
        for killed in (0..count).filter(|&process| outcomes[process].is_none()) {
            self.processes[killed] = self.process();
        }
        for outcome in outcomes.iter().flatten() {
            assert!(matches!(outcome, Ok(_) | Err(Halt::KeepsReverting { .. })), "{outcome:?}");
        }
        self.check_anchors();
        outcomes.swap_remove(0)
    }

    /// Whatever the store calls confirmed has really been so.
    fn check_anchors(&self) {
        for anchor in self.store.anchors(u64::MAX, 4).unwrap().iter().filter(|anchor| anchor.confirmed) {
            let claim = (anchor.sequence, anchor.snapshot.unwrap().root);
            assert!(
                self.world().ever_confirmed.contains(&claim),
                "anchor {} was never confirmed",
                anchor.sequence
            );
        }
    }

    /// Hands out every receipt that the store offers, and returns how many.
    pub(super) fn issue_receipts(&mut self) -> usize {
        let mut count = 0;
        for (text, &index) in self.acknowledged.iter().enumerate() {
            if let Lookup::Anchored(receipt) = self.store.receipt(index).unwrap() {
                assert_eq!(receipt.record(), Some(text.to_string().as_str()), "index {index} moved");
                self.issued.push(*receipt);
                count += 1;
            }
        }
        count
    }

    /// Ends all faults and publishes. Every record must then be anchored, and every receipt ever issued must hold.
    /// Returns the number of fees paid.
    pub(super) fn finish(&mut self) -> usize {
        self.world().heal();
        self.request(0, true);
        let (mut quiet, mut last) = (0, Ok(None));
        for round in 0..2000 {
            last = self.step();
            // A few more blocks show that nothing else is on its way.
            quiet = if last == Ok(None) { quiet + 1 } else { 0 };
            if quiet == 6 {
                break;
            }
            if last.is_err() {
                self.request(0, true);
            }
            let mut world = self.world();
            // Some waits take an hour.
            world.now += if round < 100 { 1000 } else { 60_000 };
            world.mine();
        }
        assert_eq!(last, Ok(None), "publishing never finishes");
        assert_eq!(self.issue_receipts(), self.acknowledged.len(), "a record is not anchored");

        let world = self.world();
        let anchors: Vec<_> = world.anchors(u64::MAX).collect();
        for receipt in &self.issued {
            let root = match receipt {
                AnyReceipt::Tree(receipt) => receipt.anchor.root.0,
                AnyReceipt::Single(receipt) => receipt.digest.0,
            };
            assert!(
                anchors.iter().any(|(_, snapshot, _)| snapshot.root.0 == root),
                "a receipt no longer holds"
            );
        }
        if !world.had_reorg {
            assert!(
                anchors.is_sorted_by(|earlier, later| earlier.1.records < later.1.records),
                "an anchor adds nothing"
            );
            let needed =
                if world.strategy == Strategy::Tree { self.goals.len() } else { self.acknowledged.len() };
            assert!(anchors.len() <= needed, "a needless fee");
            let wei: u128 = world.paid().map(|executed| executed.price * u128::from(GAS)).sum();
            let noted = self.store.spend().unwrap().wei;
            // A revert whose receipt stays hidden for an hour is the one fee that goes unnoticed.
            assert!(
                noted == wei || noted < wei && world.paid().any(|executed| !executed.success),
                "the spend is wrong"
            );
        }
        world.paid().count()
    }
}
