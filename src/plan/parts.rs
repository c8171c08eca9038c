//! Splits a plan into events that fit a default Kafka message.

use crate::event::outgoing::{Chain, Move, PlanProposed};

/// Well under the million bytes that brokers and clients accept unless told otherwise.
const PART_BYTES: usize = 700_000;

/// Parts are filled in working order, and a chain's description goes with its first move.
pub fn split(mut whole: PlanProposed) -> Vec<PlanProposed> {
    let moves: Vec<Move> = std::mem::take(&mut whole.moves);
    let mut chains = std::mem::take(&mut whole.chains).into_iter().peekable();
    let (mut parts, mut bytes) = (Vec::new(), 0);
    let mut part = whole.clone();
    for step in moves {
        let begun: Option<Chain> = chains.next_if(|chain| chain.chain == step.chain);
        let size = serde_json::to_vec(&(&step, &begun)).map_or(0, |json| json.len());
        if bytes + size > PART_BYTES {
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
