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
use rootseal_store::{Identity, Location, Lookup, Store, Strategy};
use rootseal_tree::{Index, Leaf};

use super::{
    endpoint::Endpoint,
    guarantees,
    world::{Content, GWEI, World},
};
use crate::{Gwei, Halt, Progress, PublishError, Settings, Wait, driver::Driver, machine::Effect};

pub(super) const CEILING: u128 = 200 * GWEI;
pub(super) const REPLACE_AFTER: u64 = 60_000;

const CALLER: usize = 2;

pub(super) type Outcome = Result<Option<Wait>, Halt>;

pub(super) struct Operator {
    shared: Rc<RefCell<World>>,
    pub(super) store: Store,
    pub(super) settings: Settings,
    /// Two that anchor, and one that makes calls.
    pub(super) processes: Vec<Driver<Endpoint>>,
    /// How many calls have been asked for. Only the last may be unfinished.
    calls: u8,
    is_calling: bool,
    is_restored: bool,
    /// Each record's text is its place here.
    acknowledged: Vec<Index>,
    issued: Vec<AnyReceipt>,
    /// The distinct totals that were asked for. None should cost more than one fee.
    pub(super) goals: BTreeSet<u64>,
}

impl Operator {
    pub(super) fn new(world: World) -> Self {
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
            // The simulation kills processes, not machines.
            store: Store::create(&Location::in_memory(), identity, &()).unwrap(),
            settings,
            processes: Vec::new(),
            calls: 0,
            is_calling: false,
            is_restored: false,
            acknowledged: Vec::new(),
            issued: Vec::new(),
            goals: BTreeSet::new(),
        };
        operator.processes = vec![operator.process(), operator.process(), operator.process()];
        operator
    }

    pub(super) fn world(&self) -> RefMut<'_, World> {
        self.shared.borrow_mut()
    }

    fn process(&self) -> Driver<Endpoint> {
        let endpoint = Endpoint::new(self.shared.clone(), self.store.clone());
        Driver::new(self.store.clone(), &self.settings, endpoint)
    }

    pub(super) fn add(&mut self, stream: &str) {
        let mut import = self.store.import(None).unwrap();
        import
            .push(&StreamName::new(stream).unwrap(), Record::Text(&self.acknowledged.len().to_string()))
            .unwrap();
        self.acknowledged.push(import.commit().unwrap().first.unwrap());
    }

    /// Replaces the store with a backup from before its first record.
    pub(super) fn lose_the_store(&mut self) {
        self.store = Store::create(&Location::in_memory(), self.store.identity(), &()).unwrap();
        self.acknowledged.clear();
        self.is_restored = true;
        self.processes = vec![self.process(), self.process(), self.process()];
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
        self.run(&[0], usize::MAX).unwrap()
    }

    /// `rootseal revoke`, in a process of its own: of a new record, or again if the last is not done.
    pub(super) fn start_call(&mut self) {
        self.calls += u8::from(!self.is_calling);
        self.is_calling = true;
        self.processes[CALLER] = self.process();
        let (call, effect) = (Content::Revoke(self.calls).to_call(), Effect::Revoked(Leaf([self.calls; 32])));
        self.processes[CALLER].request_call(call, effect);
    }

    /// Steps the process that makes calls, if it has one to make, beside `others`.
    pub(super) fn step_call(&mut self, others: &[usize], requests: usize) -> Option<Outcome> {
        if !self.is_calling {
            return Some(Ok(None));
        }
        let outcome = self.run(&[&[CALLER], others].concat(), requests);
        match outcome {
            Some(Ok(None)) => {
                let world = self.world();
                let mut ever_mined = world.executed.iter().chain(&world.undone);
                let content = Content::Revoke(self.calls);
                assert!(
                    ever_mined.any(|mined| mined.transaction.content == content),
                    "a call is done unmined"
                );
                drop(world);
                self.is_calling = false;
            }
            None => self.start_call(),
            Some(_) => {}
        }
        outcome
    }

    /// Steps these processes, request by request in random order, and kills them after `requests`.
    /// Returns the first's outcome if it lived.
    pub(super) fn run(&mut self, which: &[usize], requests: usize) -> Option<Outcome> {
        let shared = self.shared.clone();
        let chosen = self.processes.iter_mut().enumerate().filter(|(number, _)| which.contains(number));
        let mut steps: Vec<_> = chosen.map(|(number, process)| (number, Box::pin(process.step()))).collect();
        let mut outcomes: [Option<Outcome>; 3] = Default::default();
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
        for &killed in which.iter().filter(|&&process| outcomes[process].is_none()) {
            self.processes[killed] = self.process();
        }
        for outcome in outcomes.iter().flatten() {
            let is_allowed = match outcome {
                Ok(_) | Err(Halt::KeepsReverting { .. }) => true,
                // Nothing tells our anchor from another's on a node that hides its receipt and its stamp for long.
                Err(Halt::UnknownAnchor { .. }) => self.world().hid_receipts || self.is_restored,
                Err(_) => false,
            };
            assert!(is_allowed, "{outcome:?}");
        }
        self.check_anchors();
        outcomes[which[0]].take()
    }

    /// Whatever the store calls confirmed has really been so.
    fn check_anchors(&self) {
        for anchor in self.store.anchors(u64::MAX, 4).unwrap().iter().filter(|anchor| anchor.confirmed) {
            let Some(snapshot) = anchor.snapshot else {
                assert!(anchor.is_lost() && anchor.sequence <= self.world().anchors(u64::MAX).count() as u64);
                continue;
            };
            let claim = (anchor.sequence, snapshot.root);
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
            let call = self.step_call(&[], usize::MAX).unwrap();
            last = self.step().and_then(|wait| Ok(wait.or(call?)));
            // A few more blocks show that nothing else is on its way.
            quiet = if last == Ok(None) { quiet + 1 } else { 0 };
            if quiet == 3 {
                break;
            }
            if last.is_err() {
                self.processes[0].allow_retry();
            }
            let mut world = self.world();
            // An attempt at the ceiling cannot be outbid, and must be outlasted: pools evict after some hours.
            if round % 200 == 199 {
                world.nodes.iter_mut().for_each(|node| node.pool.clear());
            }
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
        let needed =
            if world.strategy == Strategy::Tree { self.goals.len() } else { self.acknowledged.len() };
        guarantees::check_total(&world, needed + usize::from(self.calls));
        if !world.had_reorg && world.excused.is_empty() {
            assert!(
                anchors.is_sorted_by(|earlier, later| earlier.1.records < later.1.records),
                "an anchor adds nothing"
            );
            let wei: u128 = world.paid().map(|executed| world.fee_of(executed)).sum();
            let noted = self.store.spend().unwrap().wei;
            // The fee of a revert or a call goes unnoticed if its receipt stays hidden for an hour.
            assert!(noted == wei || noted < wei && world.hid_receipts, "the spend is wrong");
        }
        world.paid().count()
    }
}
