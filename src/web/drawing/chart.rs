//! Charts of hours over days.

use reslot_core::day::Day;

use super::shapes::Drawing;

const WIDTH: f64 = 900.0;
const HEIGHT: f64 = 220.0;
const LEFT: f64 = 66.0;
const TOP: f64 = 8.0;
const FLOOR: f64 = HEIGHT - 22.0;
const MOST_DATES: i32 = 7;

pub struct Chart {
    drawing: Drawing,
    first: Day,
    days: f64,
    lowest_s: f64,
    highest_s: f64,
}

/// A step of 1, 2 or 5 times a power of ten that cuts a span into a few parts.
fn step_for(span: f64) -> f64 {
    let power = 10_f64.powf((span / 5.0).log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|times| times * power).find(|step| span / step <= 5.0).unwrap_or(10.0 * power)
}

impl Chart {
    /// Axes for these days, and for all of `values_s`.
    pub fn new(title: &str, first: Day, last: Day, values_s: impl Iterator<Item = f64>) -> Self {
        let (lowest_s, highest_s) = values_s.fold((0.0, 300.0), |(low, high): (f64, f64), s| (low.min(s), high.max(s)));
        let (unit_s, unit) = if highest_s - lowest_s >= 5.0 * 3600.0 { (3600.0, "h") } else { (60.0, "min") };
        let step_s = unit_s * step_for((highest_s - lowest_s) / unit_s);
        let (below, above) = ((lowest_s / step_s).floor(), (highest_s / step_s).ceil());
        let (drawing, days) = (Drawing::new(title, WIDTH, HEIGHT), last + 1 - first);
        let mut chart = Self { drawing, first, days: days.into(), lowest_s: below * step_s, highest_s: above * step_s };
        for seconds in (below as i64..=above as i64).map(|steps| steps as f64 * step_s) {
            let y = chart.y(seconds);
            chart.drawing.line([[LEFT, y], [WIDTH, y]], if seconds == 0.0 { "axis" } else { "grid" }, "");
            chart.drawing.label(LEFT - 6.0, y + 4.0, "end", format!("{:.0} {unit}", seconds / unit_s));
        }
        for day in Day::each(first..last + 1).step_by((days / MOST_DATES + 1) as usize) {
            chart.drawing.label(chart.x(day).min(WIDTH - 44.0), HEIGHT - 5.0, "middle", day.to_string());
        }
        chart
    }

    fn x(&self, day: Day) -> f64 {
        LEFT + (WIDTH - LEFT) * (f64::from(day - self.first) + 0.5) / self.days
    }

    fn y(&self, seconds: f64) -> f64 {
        FLOOR - (FLOOR - TOP) * (seconds - self.lowest_s) / (self.highest_s - self.lowest_s)
    }

    fn bar_width(&self) -> f64 {
        (0.76 * (WIDTH - LEFT) / self.days).clamp(1.0, 28.0)
    }

    pub fn bar(&mut self, day: Day, seconds: f64, class: &str, tip: &str) {
        let (width, top) = (self.bar_width(), self.y(seconds.max(0.0)));
        self.drawing.block([self.x(day) - width / 2.0, top, width, self.y(0.0) - top], class, tip);
    }

    /// A short line across a day's bar.
    pub fn tick(&mut self, day: Day, seconds: f64, class: &str, tip: &str) {
        let width = self.bar_width() + 1.5;
        self.drawing.block([self.x(day) - width / 2.0, self.y(seconds) - 1.0, width, 2.0], class, tip);
    }

    /// One value a day, from the first.
    pub fn curve(&mut self, values_s: &[f64], class: &str, tip: &str) {
        let points: Vec<[f64; 2]> =
            (0..).zip(values_s).map(|(days, &s)| [self.x(self.first + days), self.y(s)]).collect();
        self.drawing.line(points, class, tip);
    }

    pub fn finish(self) -> Drawing {
        self.drawing
    }
}

/// A name, the seconds and class of each part, and a remark.
pub type Bar<'a> = (&'a str, [(f64, &'a str); 2], String);

/// Bars that lie on their side, each in two parts.
pub fn stacked_bars(title: &str, bars: &[Bar]) -> Drawing {
    let longest_s = bars.iter().map(|(_, [first, second], _)| first.0 + second.0).fold(1.0, f64::max);
    let mut drawing = Drawing::new(title, WIDTH, 28.0 * bars.len() as f64);
    for (row, (name, parts, remark)) in bars.iter().enumerate() {
        let (top, mut left) = (28.0 * row as f64, 84.0);
        drawing.label(left - 8.0, top + 16.0, "end ink", *name);
        for &(seconds, class) in parts {
            let width = (WIDTH - 260.0) * seconds / longest_s;
            drawing.block([left, top + 2.0, width, 20.0], class, format!("{:.1} h", seconds / 3600.0));
            left += width;
        }
        drawing.label(left + 8.0, top + 16.0, "ink", remark);
    }
    drawing
}
