//! Shor's r-algorithm, which minimises a convex function with kinks, such as a Lagrangian dual.
//!
//! Plain subgradient steps zigzag across a kink. This method shrinks space across each kink that
//! it meets, and so reaches several digits in a small multiple of the dimension's steps.

const SHRINK: f64 = 3.0;
const LONGEST_LINE_SEARCH: usize = 20;

/// A minimisation that can be paused after any step.
pub struct Descent {
    /// The lowest value seen, and where.
    pub lowest: f64,
    pub lowest_at: Vec<f64>,
    pub has_settled: bool,
    at: Vec<f64>,
    slope: Vec<f64>,
    /// The rows of the matrix that maps the shrunken space to the real one.
    space: Vec<Vec<f64>>,
    stride: f64,
    precision: f64,
    steps_left: usize,
}

impl Descent {
    /// `function` returns the value and a subgradient. `stride` guesses the distance to the
    /// minimum, and the descent settles once a step is shorter than `precision`.
    pub fn new(at: Vec<f64>, stride: f64, precision: f64, mut function: impl FnMut(&[f64]) -> (f64, Vec<f64>)) -> Self {
        let (lowest, slope) = function(&at);
        let size = at.len();
        let space = (0..size).map(|row| (0..size).map(|column| f64::from(row == column)).collect()).collect();
        let steps_left = 100 + 30 * size;
        Self { lowest, lowest_at: at.clone(), has_settled: false, at, slope, space, stride, precision, steps_left }
    }

    pub fn step(&mut self, mut function: impl FnMut(&[f64]) -> (f64, Vec<f64>)) {
        let Some(heading) = self.unit_in_shrunken_space(&self.slope) else {
            self.has_settled = true;
            return;
        };
        let direction: Vec<f64> = self.space.iter().map(|row| dot(row, &heading)).collect();
        let before = self.slope.clone();
        let mut travelled = 0.0;
        for strides in 1..=LONGEST_LINE_SEARCH {
            self.at.iter_mut().zip(&direction).for_each(|(at, direction)| *at -= self.stride * direction);
            travelled += self.stride * dot(&direction, &direction).sqrt();
            let value;
            (value, self.slope) = function(&self.at);
            if value < self.lowest {
                self.lowest = value;
                self.lowest_at.clone_from(&self.at);
            }
            if dot(&direction, &self.slope) <= 0.0 {
                self.stride *= if strides == 1 { 0.9 } else { 1.0 };
                break;
            }
            self.stride *= if strides > 1 { 1.3 } else { 1.0 };
        }
        self.steps_left = self.steps_left.saturating_sub(1);
        self.has_settled = travelled < self.precision || self.steps_left == 0;

        let turn: Vec<f64> = self.slope.iter().zip(before).map(|(after, before)| after - before).collect();
        if let Some(across) = self.unit_in_shrunken_space(&turn) {
            for row in &mut self.space {
                let along = (1.0 / SHRINK - 1.0) * dot(row, &across);
                row.iter_mut().zip(&across).for_each(|(entry, across)| *entry += along * across);
            }
        }
    }

    fn unit_in_shrunken_space(&self, slope: &[f64]) -> Option<Vec<f64>> {
        let mut image = vec![0.0; slope.len()];
        for (row, slope) in self.space.iter().zip(slope) {
            image.iter_mut().zip(row).for_each(|(sum, entry)| *sum += slope * entry);
        }
        let length = dot(&image, &image).sqrt();
        length.is_normal().then(|| image.iter().map(|entry| entry / length).collect())
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_bottom_of_a_narrow_kinked_valley() {
        let valley = |at: &[f64]| {
            let (across, along) = (at[0] - at[1], at[0] + at[1] - 6.0);
            let slope = vec![1000.0 * across.signum() + along.signum(), -1000.0 * across.signum() + along.signum()];
            (1000.0 * across.abs() + along.abs(), slope)
        };
        let mut descent = Descent::new(vec![0.0, 1.0], 1.0, 1e-9, valley);
        while !descent.has_settled {
            descent.step(valley);
        }
        assert!(descent.lowest_at.iter().all(|at| (at - 3.0).abs() < 1e-5), "{:?}", descent.lowest_at);
    }
}
