//! What a picker really walks: for each order, the shortest tour from the front of the first aisle and back.

use std::collections::BTreeMap;

use serde_json::Value;

/// Aisle and depth.
type Stop = (f64, f64);

const DEPOT: Stop = (1.0, 0.0);

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

/// NaN if the solution has no layout.
pub fn total_m(problem: &Value, solution: &Value) -> f64 {
    let stops: BTreeMap<_, _> = list(&problem["locations"])
        .iter()
        .map(|location| (location["id"].as_str(), (number(&location["aisle"]), number(&location["depth_m"]))))
        .collect();
    let mut tours = BTreeMap::<_, Vec<Stop>>::new();
    for placement in list(&solution["placements"]) {
        for order in list(&placement["orders"]) {
            tours.entry(order.as_str()).or_default().push(stops[&placement["location"].as_str()]);
        }
    }
    let (spacing_m, length_m) = (number(&problem["aisle_spacing_m"]), number(&problem["aisle_length_m"]));
    let walk_m = |a: Stop, b: Stop| match (a.0 - b.0).abs() {
        0.0 => (a.1 - b.1).abs(),
        aisles => spacing_m * aisles + (a.1 + b.1).min(2.0 * length_m - a.1 - b.1),
    };
    if tours.is_empty() { f64::NAN } else { tours.values().map(|stops| shortest_m(stops, walk_m)).sum() }
}

/// Held and Karp's programme, which is quick for the nine stops that a generated order has at most.
fn shortest_m(stops: &[Stop], walk_m: impl Fn(Stop, Stop) -> f64) -> f64 {
    let mut ending_at = vec![vec![f64::INFINITY; stops.len()]; 1 << stops.len()];
    for visited in 1..ending_at.len() {
        for last in (0..stops.len()).filter(|last| visited >> last & 1 == 1) {
            let before = visited ^ 1 << last;
            let ways_m =
                ending_at[before].iter().zip(stops).map(|(so_far_m, &stop)| so_far_m + walk_m(stop, stops[last]));
            ending_at[visited][last] =
                if before == 0 { walk_m(DEPOT, stops[last]) } else { ways_m.fold(f64::INFINITY, f64::min) };
        }
    }
    let ends = ending_at[ending_at.len() - 1].iter().zip(stops);
    ends.map(|(so_far_m, &stop)| so_far_m + walk_m(stop, DEPOT)).fold(f64::INFINITY, f64::min)
}
