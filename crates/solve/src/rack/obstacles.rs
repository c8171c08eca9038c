//! Plain reasons why a rack has no layout.

use std::collections::BTreeSet;

use super::arrangement::Stance;
use super::arrangement_search::explore;
use super::{Problem, Sku};
use crate::Effort;
use crate::words::shortened;

const MOST_NAMED: usize = 10;

pub fn plain_proof(problem: &Problem, stances: &[Vec<Stance>], effort: &Effort) -> Option<String> {
    let flat_prices = vec![1.0; problem.locations.len()];
    let (mut misfits, mut needs) = (Vec::new(), Vec::new());
    for (sku, stances) in problem.skus.iter().zip(stances).take_while(|_| !effort.is_out_of_time()) {
        // With no profit and a price of 1, the best surplus is minus the least length.
        let least_mm = -explore(&Sku { profit: 0.0, ..sku.clone() }, stances, &flat_prices, 1).ceiling;
        if least_mm.is_infinite() {
            misfits.push(format!("SKU {:?} {}", sku.id, why_misfit(sku, stances)));
        } else {
            let shelves = stances.iter().flat_map(|stance| &stance.fits).fold(0, |set, fit| set | 1 << fit.shelf);
            needs.push((shelves, least_mm as i64));
        }
    }
    let misfits = shortened(misfits, MOST_NAMED, |more| format!("and {more} more SKUs"));
    if misfits.is_empty() { worst_overflow(problem, &needs) } else { Some(misfits.join("; ")) }
}

fn why_misfit(sku: &Sku, stances: &[Stance]) -> String {
    let least_facings = sku.min_facings.max(sku.min_shelves).max(1);
    let most_shelves = stances.iter().map(|stance| stance.fits.len() as i64).max().unwrap_or(0);
    if least_facings + sku.min_caps > sku.supply {
        format!("needs {} units, and its supply is {}", least_facings + sku.min_caps, sku.supply)
    } else if least_facings > sku.max_facings {
        format!("needs {least_facings} facings, and may have {}", sku.max_facings)
    } else if most_shelves == 0 {
        format!(
            "is too tall, deep or wide for every shelf{}",
            if sku.barred_from.is_empty() { "" } else { " open to it" }
        )
    } else if most_shelves < sku.min_shelves {
        format!("must stand on {} shelves, and fits {most_shelves}", sku.min_shelves)
    } else {
        let Sku { min_caps, max_shelves, .. } = sku;
        format!("cannot have {least_facings} facings and {min_caps} caps on at most {max_shelves} shelves")
    }
}

/// `needs` holds each SKU's shelves, a bit for each, and its least length. Some set of shelves may
/// be too short for the SKUs that fit nowhere else.
fn worst_overflow(problem: &Problem, needs: &[(u128, i64)]) -> Option<String> {
    let all_used = needs.iter().fold(0, |set, need| set | need.0);
    let sets: BTreeSet<u128> = needs.iter().map(|need| need.0).chain([all_used]).collect();
    let shelves_in = |set: u128| problem.locations.iter().enumerate().filter(move |(at, _)| set >> at & 1 == 1);
    let measure = |set: u128| {
        let needed_mm: i64 = needs.iter().filter(|need| need.0 & !set == 0).map(|need| need.1).sum();
        (needed_mm - shelves_in(set).map(|(_, shelf)| shelf.width_mm).sum::<i64>(), needed_mm, set)
    };
    let (over_mm, needed_mm, set) = sets.into_iter().map(measure).max().filter(|worst| worst.0 > 0)?;
    let names: Vec<_> = shelves_in(set).map(|(_, shelf)| format!("{:?}", shelf.id)).collect();
    Some(format!(
        "the minimum facings overflow by {over_mm} mm: the SKUs that fit only {} need {needed_mm} mm of {} mm",
        names.join(", "),
        needed_mm - over_mm
    ))
}
