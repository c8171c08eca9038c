//! The paper's knapsack inequalities (14) to (16) for one SKU at one location, repaired where
//! enumeration shows them to cut off valid plans.

/// `Σ factor · y ≤ limit`, with a factor for each line.
#[derive(Debug, PartialEq)]
pub struct Cut {
    pub factors: Vec<usize>,
    pub limit: usize,
}

/// `quantities` rise, and each fits `capacity` alone.
pub fn cuts(quantities: &[i64], capacity: i64) -> Vec<Cut> {
    // The paper's C: the longest run of smallest quantities that fits.
    let run = fitting(quantities.iter(), capacity);
    if run == quantities.len() {
        return Vec::new();
    }
    // (15), which implies (14). C and the next line are a cover, lifted as by Balas: a larger line
    // counts for as many of the cover's largest as it outweighs.
    let lift = |quantity: &i64| fitting(quantities[..=run].iter().rev(), *quantity).max(1);
    let lifted = Cut { factors: quantities.iter().map(lift).collect(), limit: run };

    // (16) raises the lines outside C that exclude one another, although (15) allows them together.
    let is_raised = |line: usize| {
        let clashes = |other: usize| {
            quantities[line] + quantities[other] > capacity && lifted.factors[line] + lifted.factors[other] <= run
        };
        line >= run && (run..quantities.len()).any(|other| other != line && clashes(other))
    };
    let factors: Vec<_> =
        (0..quantities.len()).map(|line| lifted.factors[line] + usize::from(is_raised(line))).collect();
    if factors == lifted.factors {
        return vec![lifted];
    }
    // The paper's limit of |C| + 1 is sometimes too low, so it is the most that lines which fit can reach.
    let limit = greatest_sum(&factors, quantities, capacity, 2 * run);
    vec![lifted, Cut { factors, limit }]
}

/// How many of the first quantities fit together.
fn fitting<'a>(quantities: impl Iterator<Item = &'a i64>, mut room: i64) -> usize {
    quantities
        .take_while(|&quantity| {
            room -= quantity;
            room >= 0
        })
        .count()
}

/// A knapsack by value, whose answer is known to be at most `ceiling`.
fn greatest_sum(factors: &[usize], quantities: &[i64], capacity: i64, ceiling: usize) -> usize {
    let mut least_load = vec![capacity + 1; ceiling + 1];
    least_load[0] = 0;
    for (&factor, quantity) in factors.iter().zip(quantities) {
        for sum in (factor..=ceiling).rev() {
            least_load[sum] = least_load[sum].min(least_load[sum - factor] + quantity);
        }
    }
    least_load.iter().rposition(|&load| load <= capacity).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The greatest left-hand side over all sets of lines that fit.
    fn reached(factors: &[usize], quantities: &[i64], capacity: i64) -> usize {
        let members = |set: u32| (0..quantities.len()).filter(move |line| set >> line & 1 == 1);
        let sets = 0..1 << quantities.len();
        let fitting = sets.filter(|&set| members(set).map(|line| quantities[line]).sum::<i64>() <= capacity);
        fitting.map(|set| members(set).map(|line| factors[line]).sum()).max().unwrap()
    }

    #[test]
    fn every_cut_of_up_to_seven_lines_keeps_all_sets_that_fit_and_is_tight() {
        let (mut lists, mut raised) = (vec![Vec::new()], 0);
        while let Some(quantities) = lists.pop() {
            let largest = quantities.last().copied().unwrap_or(1);
            for capacity in largest..=14 {
                for (index, cut) in cuts(&quantities, capacity).iter().enumerate() {
                    assert_eq!(reached(&cut.factors, &quantities, capacity), cut.limit, "{quantities:?} in {capacity}");
                    raised += index;
                }
            }
            if quantities.len() < 7 {
                lists.extend((largest..=7).map(|next| [&quantities[..], &[next]].concat()));
            }
        }
        assert!(raised > 1000, "(16) was met {raised} times");
    }

    #[test]
    fn the_printed_factors_of_15_cut_off_a_set_that_fits() {
        // A line of 3 leaves room for two of C's four, so the paper gives it 4 − 2. Yet 2 + 3 + 3 fits.
        let quantities = [2, 2, 2, 2, 3, 3];
        assert_eq!(reached(&[1, 1, 1, 1, 2, 2], &quantities, 8), 5);
        assert_eq!(cuts(&quantities, 8), [Cut { factors: vec![1; 6], limit: 4 }]);
    }

    #[test]
    fn the_printed_limit_of_16_cuts_off_a_set_that_fits() {
        // Each 3 excludes the 4 and is raised, but the two fit together, and reach 4 against |C| + 1 = 3.
        assert_eq!(cuts(&[2, 2, 3, 3, 4], 6)[1], Cut { factors: vec![1, 1, 2, 2, 2], limit: 4 });
    }
}
