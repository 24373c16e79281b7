//! Whether to sign at the next nonce, and at what price. [`choose`] is the rule for an attempt in flight.

use rootseal_registry::Fees;
use rootseal_store::{Attempt, Ledger};

use super::{
    Action, Machine, Offer, Payload, Terms, View,
    pool::{Cause, fees_of},
    prices::{Margin, Obstacle, Price, Pricing, TipLimit, covers, gas_limit},
};
use crate::Wait;

/// What should be mined at the next nonce.
pub(super) struct Wish {
    pub(super) payload: Payload,
    /// The gas that it takes, if the node says.
    pub(super) estimate: Option<u64>,
    /// How the attempt in flight compares with it, if there is one.
    pub(super) load: Load,
}

/// What the attempt in flight carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Load {
    /// All that a new attempt would.
    Current,
    /// It lacks newer records, for which there is no hurry.
    Older,
    /// It lacks records that are due.
    Short,
    /// It would revert, or is not what should be mined.
    Useless,
}

/// How the attempt in flight has fared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Bid {
    /// It has its chance: it is new, or a pool may hold it.
    Standing,
    /// No pool took it, and it is time to send it again.
    Refused,
    /// No pool took it, and a new attempt would offer another price.
    Outdated,
    /// Blocks have passed it over for an interval, or a pool wants more.
    Beaten,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Choice {
    Sign(Fees),
    /// Keep sending the attempt in flight. The obstacle is what keeps a wanted one from being signed.
    Keep(Option<Obstacle>),
    /// Send nothing, as a better attempt will follow once the obstacle is gone.
    Withhold(Obstacle),
}

/// Whether a better attempt can go in at the market's price, without outbidding the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Retake {
    /// The node holds none of our attempts, and this one would carry more or be mined sooner.
    At(Fees),
    /// The node holds one.
    Held,
    /// It holds none, and the market's price is out of reach or would gain nothing.
    No,
}

/// `outbid` beats the attempt that a pool may hold, and is the market's price if no pool may hold one. So sends that
/// fail never raise the price.
#[rustfmt::skip]
fn choose(load: Load, bid: Bid, outbid: Price, retake: Retake) -> Choice {
    use {Bid::*, Choice::*, Load::*, Retake::*};
    match (load, bid, outbid, retake) {
        // Nothing is to be gained by another signature.
        (Current,         Standing | Refused, _,        _)         => Keep(None),
        (Older,           Standing,           _,        _)         => Keep(None),
        // Something is, and the price is within the ceiling, the balance and the tip's limit.
        (_,               _,                  Ok(fees), _)         => Sign(fees),
        // The price is not. A pool that dropped the attempt takes a better one without being outbid.
        (_,               _,                  Err(_),   At(fees))  => Sign(fees),
        (Current | Older, _,                  Err(why), Held | No) => Keep(Some(why)),
        // A replica can hold what its sequencer has dropped, so what cannot be replaced is still sent.
        (Short,           _,                  Err(why), Held)      => Keep(Some(why)),
        (Short,           _,                  Err(why), No)        => Withhold(why),
        (Useless,         _,                  Err(why), Held | No) => Withhold(why),
    }
}

impl Machine {
    pub(super) fn pricing(&self, view: &View, gas: u64) -> Pricing {
        let Self { settings, sender, .. } = self;
        Pricing::new(&view.head, view.market, settings.max_fee, *sender, view.balance, gas)
    }

    /// Starts, replaces or keeps up the attempt at the next nonce.
    pub(super) fn pursue(&self, now: u64, ledger: &Ledger, view: &View, wish: Wish) -> Action {
        let Wish { payload, estimate, load } = wish;
        let gas = estimate.map(gas_limit).or(view.in_flight().map(|last| last.gas)).unwrap_or(1);
        let sign = |fees| Action::Attempt(Offer { payload, terms: Terms { nonce: view.nonce, gas, fees } });
        let mut pricing = self.pricing(view, gas);
        // The ceiling, the market or the balance may have fallen since the attempt in flight was signed.
        let is_fit_to_send = |last: &&Attempt| {
            view.held == Some(last.hash)
                || !pricing.is_past_the_limits(fees_of(last)) && view.can_pay_for(last)
        };
        let Some(last) = view.in_flight().filter(is_fit_to_send) else {
            return pricing.at_market().map_or_else(|why| Action::Wait(pricing.wait_for(why)), sign);
        };
        if self.refusal_of(last).is_some_and(|refusal| refusal.cause == Cause::Funds) {
            pricing = pricing.without_headroom();
        }
        // On a rollup the gas of one call changes with the price of data.
        let load = if estimate.is_some_and(|estimate| estimate > last.gas) { Load::Useless } else { load };
        let outbid = outbid(ledger, view, &pricing, load);
        let bid = self.bid_of(last, now, ledger, view, &pricing, outbid);
        let is_better =
            load != Load::Current || pricing.market_price() > last.max_fee || view.market.tip > last.tip;
        let retake = match (view.held, pricing.at_market()) {
            (Some(_), _) => Retake::Held,
            (None, Ok(fees)) if is_better => Retake::At(fees),
            (None, _) => Retake::No,
        };
        match choose(load, bid, outbid, retake) {
            Choice::Sign(fees) => sign(fees),
            Choice::Keep(why) => self.keep_sent(now, last, self.wait_on(last, view, &pricing, outbid, why)),
            Choice::Withhold(why) => Action::Wait(self.wait_on(last, view, &pricing, outbid, Some(why))),
        }
    }

    fn bid_of(
        &self,
        last: &Attempt,
        now: u64,
        ledger: &Ledger,
        view: &View,
        pricing: &Pricing,
        outbid: Price,
    ) -> Bid {
        match view.pooled(ledger) {
            Some((attempt, pooled)) if attempt == last => {
                let is_passed_over = view.head.number > pooled.since_block
                    || pooled.wants_more
                    || pricing.market_price() > last.max_fee;
                let is_beaten = is_passed_over && self.is_an_interval_since(pooled.since, now);
                return if is_beaten { Bid::Beaten } else { Bid::Standing };
            }
            Some((attempt, pooled))
                if pooled.wants_more
                    && !covers(
                        fees_of(last),
                        pricing.least_replacement(fees_of(attempt), Margin::Effective),
                    ) =>
            {
                return Bid::Beaten;
            }
            _ => {}
        }
        let refusal = self.refusal_of(last);
        let can_offer_less = outbid.is_ok_and(|fees| fees.max_fee < last.max_fee);
        if refusal.is_some_and(|refusal| refusal.cause == Cause::Funds) && can_offer_less
            || self.is_an_interval_since(last.priced_at, now) && outbid != Ok(fees_of(last))
        {
            Bid::Outdated
        } else if refusal.is_some() && self.is_resend_due(now, last) {
            Bid::Refused
        } else {
            Bid::Standing
        }
    }

    /// What the operator is told while `last` stays the attempt in flight.
    fn wait_on(
        &self,
        last: &Attempt,
        view: &View,
        pricing: &Pricing,
        outbid: Price,
        why: Option<Obstacle>,
    ) -> Wait {
        let is_under_the_market = pricing.market_price() > last.max_fee;
        let why = why.or(outbid.err().filter(|_| is_under_the_market));
        if !view.can_pay_for(last) {
            return pricing.wait_for(why.unwrap_or(Obstacle::Funds(last.max_fee)));
        }
        match (why, self.refusal_of(last)) {
            (Some(why @ (Obstacle::Ceiling(_) | Obstacle::Funds(_))), _) => pricing.wait_for(why),
            (_, Some(refusal)) => Wait::Refused { words: refusal.words.clone() },
            (_, None) => Wait::Mining { hash: last.hash },
        }
    }
}

/// The price of a new attempt: it outbids the one that a pool may hold, if there is one.
fn outbid(ledger: &Ledger, view: &View, pricing: &Pricing, load: Load) -> Price {
    let Some((attempt, pooled)) = view.pooled(ledger) else { return pricing.at_market() };
    let is_forced = pooled.wants_more || load == Load::Useless || pricing.market_price() > attempt.max_fee;
    let margin = if pooled.wants_more { Margin::Effective } else { Margin::Fields };
    pricing.outbidding(fees_of(attempt), margin, if is_forced { TipLimit::Forced } else { TipLimit::Usual })
}
