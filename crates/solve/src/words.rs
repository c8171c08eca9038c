//! Names, counts and lists as a message shows them.

pub const WEEKDAY_NAMES: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// Names come from outside, and must not be able to steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// A count with thousands separators.
pub fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

/// A count of things whose plural ends in s, such as "1 row" or "1,200 rows".
pub fn counted(count: usize, thing: &str) -> String {
    format!("{} {thing}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// The first `most` items, and what `rest` says of the number of others.
pub fn shortened(mut items: Vec<String>, most: usize, rest: impl FnOnce(usize) -> String) -> Vec<String> {
    if items.len() > most {
        let others = items.drain(most..).count();
        items.push(rest(others));
    }
    items
}

/// `value` with so many decimals. More digits in a forecast would only be noise to read.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = f64::from(10_u32.pow(decimals.unsigned_abs()));
    (value * scale).round() / scale + 0.0
}

pub fn duration(seconds: f64) -> String {
    match seconds.abs() {
        ..90.0 => format!("{seconds:.0} s"),
        ..3600.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}
