//! The quick policy's price for imbalance: its square, since a step toward balance seldom lowers the peak itself.

/// The deviation at which a station's extra pick is taken to keep all other stations waiting.
const FULL_WAIT_DEVIATION: f64 = 0.15;

/// Picks from Monday to Sunday.
type Week = [f64; 7];

/// For each station that a step touches, the picks that it gains.
#[derive(Default)]
pub struct LoadChanges(Vec<(usize, Week)>);

impl LoadChanges {
    pub fn add(&mut self, station: usize, picks: Week, sign: f64) {
        match self.0.iter_mut().find(|change| change.0 == station) {
            Some(change) => change.1 = std::array::from_fn(|day| change.1[day] + sign * picks[day]),
            None => self.0.push((station, picks.map(|picks| sign * picks))),
        }
    }
}

#[derive(Clone)]
pub struct Imbalance {
    /// For each station.
    loads: Vec<Week>,
    /// Seconds for each squared pick by which a station is off the mean.
    prices: Week,
}

impl Imbalance {
    /// `week_picks` are those of all SKUs, in the loop or not.
    pub fn new(loads: Vec<Week>, week_picks: f64, pick_s: f64) -> Self {
        let stations = loads.len() as f64;
        let prices = std::array::from_fn(|day| {
            // A loop that is still nearly empty is judged by the load that it will have.
            let mean = loads.iter().map(|load| load[day]).sum::<f64>().max(week_picks / 14.0).max(1.0) / stations;
            pick_s * stations / (2.0 * FULL_WAIT_DEVIATION * mean)
        });
        Self { loads, prices }
    }

    /// Gives the most that some picks could save by leaving a station for each day's quietest.
    pub fn relief_s(&self) -> impl Fn(Week, usize) -> f64 {
        let quietest: Week =
            std::array::from_fn(|day| self.loads.iter().map(|load| load[day]).fold(f64::INFINITY, f64::min));
        move |picks, station| {
            (0..7).map(|day| 2.0 * self.prices[day] * picks[day] * (self.loads[station][day] - quietest[day])).sum()
        }
    }

    pub fn cost_s(&self, LoadChanges(changes): &LoadChanges) -> f64 {
        let on = |day: usize| {
            let total: f64 = self.loads.iter().map(|load| load[day]).sum();
            let added: f64 = changes.iter().map(|change| change.1[day]).sum();
            let square = |(station, picks): &(usize, Week)| picks[day] * (2.0 * self.loads[*station][day] + picks[day]);
            let squares: f64 = changes.iter().map(square).sum();
            self.prices[day] * (squares - added * (2.0 * total + added) / self.loads.len() as f64)
        };
        (0..7).map(on).sum()
    }

    pub fn apply(&mut self, LoadChanges(changes): LoadChanges) {
        for (station, picks) in changes {
            self.loads[station].iter_mut().zip(picks).for_each(|(load, picks)| *load += picks);
        }
    }
}
