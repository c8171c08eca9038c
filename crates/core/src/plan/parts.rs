//! Splits a plan or a retrieval order into events that fit a Kafka message.

use crate::event::MessageLimit;
use crate::event::outgoing::{Chain, Move, PlanProposed, RetrievalProposed};

/// Parts are filled in working order, and a chain's description goes with its first move.
pub fn split(mut whole: PlanProposed, limit: MessageLimit) -> Vec<PlanProposed> {
    let moves: Vec<Move> = std::mem::take(&mut whole.moves);
    let mut chains = std::mem::take(&mut whole.chains).into_iter().peekable();
    let (mut parts, mut bytes) = (Vec::new(), size(&whole.left_over));
    let mut part = whole.clone();
    whole.left_over.clear();
    for step in moves {
        let begun: Option<Chain> = chains.next_if(|chain| chain.chain == step.chain);
        let size = size(&(&step, &begun));
        if bytes + size > limit.part_bytes() {
            parts.push(std::mem::replace(&mut part, whole.clone()));
            bytes = 0;
        }
        bytes += size;
        part.chains.extend(begun);
        part.moves.push(step);
    }
    parts.push(part);
    let count = parts.len();
    (1..).zip(parts).map(|(number, part)| PlanProposed { part: number, parts: count, ..part }).collect()
}

pub fn split_retrieval(mut whole: RetrievalProposed, limit: MessageLimit) -> Vec<RetrievalProposed> {
    let picks = std::mem::take(&mut whole.picks);
    let (mut parts, mut bytes) = (vec![whole.clone()], size(&whole.short));
    whole.short.clear();
    for pick in picks {
        bytes += size(&pick);
        if bytes > limit.part_bytes() {
            parts.push(whole.clone());
            bytes = size(&pick);
        }
        if let Some(part) = parts.last_mut() {
            part.picks.push(pick);
        }
    }
    let count = parts.len();
    (1..).zip(parts).map(|(number, part)| RetrievalProposed { part: number, parts: count, ..part }).collect()
}

fn size(value: &impl serde::Serialize) -> usize {
    serde_json::to_vec(value).map_or(0, |json| json.len())
}
