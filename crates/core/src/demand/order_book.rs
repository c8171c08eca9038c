//! The window's orders. Nearly all are placed once and never heard of again, and those are kept packed.

use std::ops::Range;

use foldhash::HashMap;
use jiff::Timestamp;
use serde::{Deserialize, Serialize, Serializer};

use super::SkuIndex;
use super::orders::{Milli, Order, Placing};
use crate::day::Day;
use crate::event::Version;
use crate::pages::{Address, Fingerprint, Pages, fingerprint};
use crate::tracked::{Parts, TrackedMap};

/// In bytes, once packed.
const LONGEST_NUMBER: usize = 10;

/// A first placing, in the `postcard` format.
#[derive(Serialize, Deserialize)]
struct Packed<'a> {
    order_id: &'a str,
    event_id: &'a str,
    time: (i64, i32),
    /// From the day of its picks to that of its page.
    days_kept: i32,
    /// `Placing::lines`, packed in turn, so that passing over an order need not read them.
    #[serde(serialize_with = "in_one_piece")]
    lines: &'a [u8],
}

/// The same bytes as a list of them gives, without a call for each.
fn in_one_piece<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}

fn read(bytes: &[u8]) -> Option<(Packed<'_>, &[u8])> {
    postcard::take_from_bytes(bytes).ok()
}

impl Packed<'_> {
    fn lines(&self) -> Vec<(SkuIndex, Milli)> {
        let mut sku = 0_u32;
        let line = |(step, units): PackedLine| {
            sku = sku.wrapping_add(step);
            (SkuIndex(sku), if units > 0 { units.saturating_mul(1000) } else { units.saturating_neg() })
        };
        postcard::from_bytes::<Vec<PackedLine>>(self.lines).unwrap_or_default().into_iter().map(line).collect()
    }
}

/// The step from the SKU before, and the whole units or else the thousandths below zero. Most take two bytes.
type PackedLine = (u32, i64);

struct PackedLines<'a>(&'a [(SkuIndex, Milli)]);

impl Serialize for PackedLines<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut last = 0;
        serializer.collect_seq(self.0.iter().map(|&(SkuIndex(sku), milli)| -> PackedLine {
            (sku - std::mem::replace(&mut last, sku), if milli % 1000 == 0 { milli / 1000 } else { -milli })
        }))
    }
}

#[derive(Debug, Default)]
pub struct OrderBook {
    placed: Pages,
    /// Only ever asked about one entry, so its order has no effect.
    index: HashMap<Fingerprint, Address>,
    /// The orders with more to their story. They overrule `placed`, and are kept at least as long.
    amended: TrackedMap<String, Order>,
    /// For packing an order's lines, and then the order.
    scratch: [Vec<u8>; 2],
}

impl OrderBook {
    pub fn parts(&mut self) -> Parts<'_> {
        vec![("orders", &mut self.placed.0), ("amended_order", &mut self.amended)]
    }

    pub fn reindex(&mut self) {
        self.index =
            self.placed.facts(|_| true, read).map(|(at, order)| (fingerprint("", order.order_id), at)).collect();
    }

    /// Keeps a placing until `last_day` leaves the window, and returns true, if the order is new.
    pub fn add_new(&mut self, order_id: &str, placing: &Placing, last_day: Day) -> bool {
        let key = fingerprint("", order_id);
        if self.index.contains_key(&key) || self.amended.contains_key(order_id) {
            return false;
        }
        let Version(time, event_id) = &placing.version;
        let (time, days_kept) = ((time.as_second(), time.subsec_nanosecond()), last_day - placing.day);
        let [lines, packed] = &mut self.scratch;
        let most_line_bytes = LONGEST_NUMBER * (1 + 2 * placing.lines.len());
        lines.resize(most_line_bytes, 0);
        packed.resize(most_line_bytes + order_id.len() + event_id.len() + 6 * LONGEST_NUMBER, 0);
        let packed = postcard::to_slice(&PackedLines(&placing.lines), lines)
            .and_then(|lines| postcard::to_slice(&Packed { order_id, event_id, time, days_kept, lines }, packed));
        packed.map(|bytes| self.index.insert(key, self.placed.append(last_day, bytes))).is_ok()
    }

    pub fn edit(&mut self, order_id: &str) -> &mut Order {
        let packed = self.index.get(&fingerprint("", order_id)).filter(|_| !self.amended.contains_key(order_id));
        let packed = packed.and_then(|&at| Some((at.day(), read(self.placed.at(at))?.0)));
        let order = self.amended.edit_or_default(order_id.to_owned());
        if let Some((last_day, packed)) = packed {
            let time = Timestamp::new(packed.time.0, packed.time.1).unwrap_or_default();
            let version = Version(time, packed.event_id.into());
            order.place(Placing { version, day: last_day - packed.days_kept, lines: packed.lines() });
            order.last_day = Some(last_day);
        }
        order
    }

    /// Each order that is picked on `days`, with its lines, in no particular order.
    pub fn picked_on(&self, days: Range<Day>) -> impl Iterator<Item = (&str, Vec<(SkuIndex, Milli)>)> {
        let (start, end) = (days.start, days.end);
        let is_wanted = move |day: Day| (start..end).contains(&day);
        let placed = self.placed.facts(move |day| day >= start, read).filter(move |(at, order)| {
            is_wanted(at.day() - order.days_kept) && !self.amended.contains_key(order.order_id)
        });
        let amended = self.amended.iter().filter(move |(_, order)| order.day().is_some_and(is_wanted));
        let amended = amended.filter_map(|(id, order)| Some((id.as_str(), order.picks()?.1)));
        placed.map(|(_, order)| (order.order_id, order.lines())).chain(amended)
    }

    pub fn forget_before(&mut self, start: Day) {
        for (_, order) in self.placed.facts(|day| day < start, read) {
            self.index.remove(&fingerprint("", order.order_id));
        }
        self.placed.forget_before(start);
        self.amended.retain(|_, order| order.last_day >= Some(start));
    }
}
