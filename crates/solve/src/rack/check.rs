//! The judge of a rack's placements. It evaluates the paper's non-linear rules (2) to (14), and
//! shares no logic with the search or the linearised model.

use std::collections::{BTreeMap, BTreeSet};

use super::{Location, Orientation, Placement, Problem, Sku};
use crate::Broken;

/// The profit of placements that keep every rule.
pub fn check(problem: &Problem, placements: &[Placement]) -> Result<f64, Broken> {
    let mut shelves: BTreeMap<_, _> = problem.locations.iter().map(|shelf| (&shelf.id, (shelf, 0))).collect();
    let mut rows: BTreeMap<_, _> = problem.skus.iter().map(|sku| (&sku.id, (sku, Vec::new()))).collect();
    for row in placements {
        let (sku, own) = rows.get_mut(&row.sku).ok_or_else(|| Broken(format!("SKU {:?} is unknown", row.sku)))?;
        let (shelf, used_mm) =
            shelves.get_mut(&row.location).ok_or_else(|| Broken(format!("location {:?} is unknown", row.location)))?;
        *used_mm += length_mm(sku, shelf, row).map_err(|rule| Broken(format!("SKU {:?} {rule}", sku.id)))?;
        own.push(row);
    }
    if let Some((shelf, used_mm)) = shelves.values().find(|(shelf, used_mm)| *used_mm > shelf.width_mm) {
        return Err(Broken(format!("shelf {:?} is over its width by {} mm", shelf.id, used_mm - shelf.width_mm)));
    }
    rows.values().try_fold(0.0, |profit, (sku, own)| {
        let units = units(sku, own).map_err(|rule| Broken(format!("SKU {:?} {rule}", sku.id)))?;
        Ok(profit + sku.profit * units as f64)
    })
}

/// The length of a row that fits its shelf.
fn length_mm(sku: &Sku, shelf: &Location, row: &Placement) -> Result<i64, String> {
    let (along_mm, deep_mm) = match row.orientation {
        Orientation::Front => (sku.width_mm, sku.depth_mm),
        Orientation::Side => (sku.depth_mm, sku.width_mm),
    };
    if !sku.orientations.contains(&row.orientation) {
        return Err("may not stand that way".into());
    }
    if sku.barred_from.contains(&shelf.id) {
        return Err(format!("is barred from {:?}", shelf.id));
    }
    if row.facings < 1 || row.caps < 0 {
        return Err(format!("has {} facings and {} caps on {:?}", row.facings, row.caps, shelf.id));
    }
    if deep_mm > shelf.depth_mm {
        return Err(format!("is too deep for {:?}", shelf.id));
    }
    let groups = row.facings * along_mm / sku.height_mm;
    if row.caps > groups * sku.max_caps_per_group {
        return Err(format!("has too many caps on {:?}", shelf.id));
    }
    let layers = row.caps.unsigned_abs().div_ceil(groups.unsigned_abs().max(1)) as i64;
    if sku.height_mm + layers * along_mm > shelf.height_mm {
        return Err(format!("is too tall for {:?} with {layers} layers of caps", shelf.id));
    }
    Ok(row.facings * along_mm)
}

/// The facings and caps of all of a SKU's rows, if together they keep its limits.
fn units(sku: &Sku, rows: &[&Placement]) -> Result<i64, String> {
    let facings: i64 = rows.iter().map(|row| row.facings).sum();
    let caps: i64 = rows.iter().map(|row| row.caps).sum();
    let shelves: BTreeSet<_> = rows.iter().map(|row| &row.location).collect();
    if shelves.len() < rows.len() {
        Err("has two rows on one shelf".into())
    } else if rows.iter().any(|row| row.orientation != rows[0].orientation) {
        Err("stands in two orientations".into())
    } else if !(sku.min_facings..=sku.max_facings).contains(&facings) {
        Err(format!("has {facings} facings"))
    } else if !(sku.min_shelves..=sku.max_shelves).contains(&(shelves.len() as i64)) {
        Err(format!("is on {} shelves", shelves.len()))
    } else if caps < sku.min_caps {
        Err(format!("has only {caps} caps"))
    } else if facings + caps > sku.supply {
        Err("is over its supply".into())
    } else {
        Ok(facings + caps)
    }
}
