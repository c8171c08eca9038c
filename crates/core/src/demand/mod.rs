//! What was picked on each day, and what will be.

mod accuracy;
mod announcements;
mod baskets;
mod blend;
mod calendar;
mod forecast;
mod history;
mod names;
mod order_book;
mod orders;
mod picks;
mod profile;
mod series;
#[cfg(test)]
mod tests;
mod totals;
mod weekdays;

pub use accuracy::Accuracy;
pub use baskets::Basket;
pub use calendar::Calendar;
pub use forecast::Forecast;
pub use history::History;
pub use names::{SkuIndex, SkuNames};
pub use picks::Demand;
pub use profile::Profile;
