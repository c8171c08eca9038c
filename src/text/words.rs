//! Names, counts and lists as a message shows them.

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
