//! Cuts a long chain of relocations into short ones that a crew can finish.

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use crate::{Broken, Leg, PlaceIndex, Relocation, Room, working_order};

type Size<'a> = &'a dyn Fn(usize, PlaceIndex) -> Room;

fn places(relocations: &[Relocation]) -> impl Iterator<Item = PlaceIndex> {
    relocations.iter().flat_map(|moved| moved.from.into_iter().chain([moved.to]))
}

/// The steps that some relocations take, staging included. `room` is left as it was.
pub fn count_steps(relocations: &[Relocation], room: &mut [Room], size: Size) -> Result<usize, Broken> {
    let before = Vec::from_iter(places(relocations).map(|place| (place, room[place])));
    let order = working_order(relocations, room, size);
    before.into_iter().for_each(|(place, was)| room[place] = was);
    Ok(order?.len())
}

/// How many of some steps a crew can make and then stop.
pub fn steps_to_an_empty_cart(order: &[(Relocation, Leg)]) -> usize {
    let (mut on_cart, mut steps) = (0, 0);
    for (made, (_, leg)) in (1..).zip(order) {
        on_cart += i32::from(*leg == Leg::ToStaging) - i32::from(*leg == Leg::FromStaging);
        steps = if on_cart == 0 { made } else { steps };
    }
    steps
}

/// Chains of at most `most` steps that share no place, chosen greedily by their `gain`, which is `None` where a rule forbids one.
///
/// Each is a run of the `group` in which one item takes the next one's place. Its last item either has room where it
/// was to go, or goes where the first one stood instead.
pub fn short_chains(
    group: &[Relocation],
    most: usize,
    room: &mut [Room],
    size: Size,
    gain: impl Fn(&[Relocation]) -> Option<f64>,
) -> Vec<Vec<Relocation>> {
    let mut leaving = BTreeMap::<Option<PlaceIndex>, Vec<Relocation>>::new();
    group.iter().for_each(|&moved| leaving.entry(moved.from).or_default().push(moved));
    let mut candidates = Vec::new();
    for first in group {
        let (mut run, mut next) = (Vec::new(), Some(*first));
        while let Some(last) = next.filter(|_| run.len() < most) {
            let closing = first.from.filter(|&home| Some(home) != last.from && home != last.to);
            for to in [last.to].into_iter().chain(closing) {
                let chain = [&run[..], &[Relocation { to, ..last }]].concat();
                let is_short = count_steps(&chain, room, size).is_ok_and(|steps| steps <= most);
                candidates
                    .extend(is_short.then(|| gain(&chain)).flatten().filter(|&it| it > 0.0).map(|it| (it, chain)));
            }
            run.push(last);
            next = leaving.get(&Some(last.to)).and_then(|all| all.iter().copied().find(|it| !run.contains(it)));
        }
    }
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut taken = BTreeSet::new();
    let mut takes_its_places = |chain: &Vec<Relocation>| {
        let is_free = places(chain).all(|place| !taken.contains(&place));
        taken.extend(places(chain).filter(|_| is_free));
        is_free
    };
    candidates.into_iter().map(|(_, chain)| chain).filter(|chain| takes_its_places(chain)).collect()
}
