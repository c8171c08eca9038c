//! Splits a plan or a retrieval order into events that fit a Kafka message.

use std::mem::take;

use crate::event::MessageLimit;
use crate::event::outgoing::{PlanProposed, RetrievalProposed};

/// Parts are filled in working order, and a chain's description goes with its first move.
pub fn split(mut whole: PlanProposed, limit: MessageLimit) -> Vec<PlanProposed> {
    let (mut left_over, mut chains) = (take(&mut whole.left_over), take(&mut whole.chains).into_iter().peekable());
    let steps = take(&mut whole.moves).into_iter().map(|step| (step.chain, step));
    let cuts =
        cut(steps.map(|(number, step)| (step, chains.next_if(|it| it.chain == number))), size(&left_over), limit);
    let parts = cuts.len();
    let part = |(part, steps): (usize, Vec<_>)| {
        let (moves, begun): (Vec<_>, Vec<Option<_>>) = steps.into_iter().unzip();
        let chains = begun.into_iter().flatten().collect();
        PlanProposed { part, parts, moves, chains, left_over: take(&mut left_over), ..whole.clone() }
    };
    (1..).zip(cuts).map(part).collect()
}

pub fn split_retrieval(mut whole: RetrievalProposed, limit: MessageLimit) -> Vec<RetrievalProposed> {
    let mut short = take(&mut whole.short);
    let cuts = cut(take(&mut whole.picks).into_iter(), size(&short), limit);
    let parts = cuts.len();
    let part = |(part, picks)| RetrievalProposed { part, parts, picks, short: take(&mut short), ..whole.clone() };
    (1..).zip(cuts).map(part).collect()
}

/// The first part has `bytes` in it already.
fn cut<T: serde::Serialize>(lines: impl Iterator<Item = T>, mut bytes: usize, limit: MessageLimit) -> Vec<Vec<T>> {
    let (mut parts, mut part) = (Vec::new(), Vec::new());
    for line in lines {
        if bytes + size(&line) > limit.part_bytes() {
            parts.push(take(&mut part));
            bytes = 0;
        }
        bytes += size(&line);
        part.push(line);
    }
    parts.into_iter().chain([part]).collect()
}

fn size(value: &impl serde::Serialize) -> usize {
    serde_json::to_vec(value).map_or(0, |json| json.len())
}
