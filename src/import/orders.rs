//! Order lines become orders, or each day's totals if the file names no orders.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp};
use reslot_core::day::Day;
use reslot_core::event::incoming::{DemandObserved, MOST_LINES, ObservedLine, OrderLine, OrderPlaced};
use reslot_core::event::outgoing::rounded;
use reslot_core::event::{Bounded, Code, Event, Payload};
use reslot_solve::fault::Fault;
use reslot_solve::words::counted;

use super::codes::{codes, wanted_sku};
use super::dates::{Times, When};
use super::fields::{Field, QUANTITY, SKU};
use super::numbers::{LARGEST, numbers};
use super::sheet::Sheet;
use super::summary::{ImportSummary, Skip, quoted};
use super::task::Task;

const ORDER: &str = "order id, order no, order number, order nr, order num, order ref, order reference, order code, \
    sales order, sales order no, sales order number, so number, invoice no, invoice number, invoice id, invoice, \
    auftragsnummer, auftrag, auftrags nr, bestellnummer, commande, numéro commande, pedido, ordine, ordernummer, \
    order, picklist, pick list id, shipment id, shipment no, shipment, delivery no, delivery, document no, \
    document number, sales document, transaction id, transaction no, basket id, bill no";
const DATE: &str = "pick date, picked at, picking date, pick datetime, order date, order datetime, order timestamp, \
    ordered at, date ordered, invoice date, datetime, timestamp, created at, created on, created, date created, \
    creation date, purchase date, transaction date, document date, posting date, ship date, shipped date, \
    shipping date, shipment date, delivery date, datum, auftragsdatum, bestelldatum, date commande, fecha, data, \
    order time, pick time, time, day";
const TIME: &str = "pick time, order time, invoice time, uhrzeit, zeit, heure, hora";
const CANCELLED: [&str; 8] = ["cancelled", "canceled", "void", "voided", "deleted", "storniert", "annulé", "cancelado"];
/// So many totals fit a Kafka message of the default size.
const TOTALS_PER_EVENT: usize = 1500;
const HALF_A_DAY: SignedDuration = SignedDuration::from_hours(12);

pub fn fields() -> Vec<Field> {
    vec![
        Field::optional("order", ORDER),
        Field::required("sku", SKU),
        Field::optional("quantity", QUANTITY),
        Field::required("date", DATE),
        Field::optional("time", TIME),
        Field::optional("status", "line status, order status"),
        Field::optional("picks", "pick count, order lines"),
    ]
}

struct Line<'a> {
    order: Option<&'a Code>,
    sku: &'a Code,
    quantity: f64,
    picks: f64,
    day: Day,
    time: Timestamp,
}

pub fn events(sheet: &Sheet, task: &Task, summary: &mut ImportSummary) -> Result<Vec<Event>, Fault> {
    let (orders, skus) = (codes(&sheet["order"], summary), codes(&sheet["sku"], summary));
    let (quantities, picks) = (numbers(sheet, "quantity", task, summary)?, numbers(sheet, "picks", task, summary)?);
    let times = Times::new(sheet, "date", task, summary)?;
    let statuses = sheet["status"].read(|cell| Ok(CANCELLED.contains(&cell.text.to_lowercase().as_str())));
    let lines = sheet.each_row(summary, |row| {
        let (sku, order) = (wanted_sku(&skus, row, task)?, orders.if_present(row)?);
        let (day, time) = match times.get(row)? {
            When::At(time) => (task.calendar.day_of(time), time),
            When::On(day) => (day, task.calendar.start_of(day) + HALF_A_DAY),
        };
        let picks = if order.is_none() { picks.if_present(row)?.copied().unwrap_or(1.0) } else { 1.0 };
        let quantity = quantities.if_present(row)?.copied().unwrap_or(picks);
        if quantity <= 0.0 || picks <= 0.0 {
            return Err(Skip::on_purpose(
                "nothing is picked, as for a return or a correction",
                quantities.column.text(row),
            ));
        }
        if statuses.get(row).ok().flatten() == Some(&true) {
            return Err(Skip::on_purpose("the status says that it was cancelled", statuses.column.text(row)));
        }
        Ok(Line { order, sku, quantity, picks, day, time })
    });
    let Some((first, last)) = lines.iter().map(|line| line.day).min().zip(lines.iter().map(|line| line.day).max())
    else {
        return Ok(Vec::new());
    };
    let events = if orders.column.header.is_some() {
        as_orders(&lines, task, summary)?
    } else {
        as_totals(&lines, task, summary)
    };
    let distinct: std::collections::BTreeSet<&Code> = lines.iter().map(|line| line.sku).collect();
    let kind = if orders.column.header.is_some() { "order" } else { "event" };
    summary.result = format!(
        "Made {} of {} for {}, from {first} to {last} in {}.",
        counted(events.len(), kind),
        counted(lines.len(), "line"),
        counted(distinct.len(), "SKU"),
        task.site.settings.timezone
    );
    Ok(events)
}

fn sum(total: &mut f64, more: f64) {
    *total = rounded(*total + more, 6).min(LARGEST);
}

fn as_orders(lines: &[Line], task: &Task, summary: &mut ImportSummary) -> Result<Vec<Event>, Fault> {
    let mut lines: Vec<(&Code, &Line)> = lines.iter().filter_map(|line| Some((line.order?, line))).collect();
    lines.sort_by_key(|&(order, line)| (order, line.day, line.sku));
    let (mut events, mut continued) = (Vec::new(), Vec::new());
    for order in lines.chunk_by(|a, b| a.0 == b.0) {
        for (part, lines) in order.chunk_by(|a, b| a.1.day == b.1.day).enumerate() {
            // The same order again would replace it, and with it the earlier day's picks.
            let (code, first) = lines[0];
            let order_id = if part == 0 { code.clone() } else { Code(format!("{}@{}", code.0, first.day)) };
            continued.extend((part == 1).then(|| order_id.clone()));
            let time = lines.iter().map(|(_, line)| line.time).min().unwrap_or(first.time);
            let merged = lines.chunk_by(|a, b| a.1.sku == b.1.sku).map(|same| {
                let mut quantity = 0.0;
                same.iter().for_each(|(_, line)| sum(&mut quantity, line.quantity));
                OrderLine { sku: Code(same[0].1.sku.0.as_str().into()), quantity: Bounded(quantity) }
            });
            let lines: Vec<OrderLine> = merged.collect();
            if lines.len() > MOST_LINES {
                let cause = format!("the order {} has over {MOST_LINES} SKUs", quoted(code));
                return Err(Fault::new(
                    cause,
                    "name the right column with --column order=HEADER, or none with --column order=",
                ));
            }
            events.push(task.event(
                "order",
                time,
                Payload::OrderPlaced(OrderPlaced { order_id, lines, pick_date: None }),
            ));
        }
    }
    if let Some(example) = continued.first() {
        let orders = counted(continued.len(), "order");
        summary
            .note(format!("Lines on later days, in {orders}, are orders of their own, such as {}.", quoted(example)));
    }
    Ok(events)
}

fn as_totals(lines: &[Line], task: &Task, summary: &mut ImportSummary) -> Vec<Event> {
    summary
        .note("No column names the order, so the rows are summed by day and SKU. If one does: --column order=HEADER");
    let mut days: BTreeMap<Day, BTreeMap<&Code, (f64, f64)>> = BTreeMap::new();
    for line in lines {
        let (picks, units) = days.entry(line.day).or_default().entry(line.sku).or_default();
        sum(picks, line.picks);
        sum(units, line.quantity);
    }
    let mut events = Vec::new();
    for (date, totals) in days {
        let line = |(sku, (picks, units)): (&Code, (f64, f64))| ObservedLine {
            sku: sku.clone(),
            picks: Bounded(picks),
            units: Some(Bounded(units)),
        };
        for lines in totals.into_iter().map(line).collect::<Vec<ObservedLine>>().chunks(TOTALS_PER_EVENT) {
            let payload = Payload::DemandObserved(DemandObserved { date, lines: lines.to_vec() });
            events.push(task.event("totals", task.calendar.start_of(date) + HALF_A_DAY, payload));
        }
    }
    events
}
