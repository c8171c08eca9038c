//! An article list becomes master data. Its fields are those of the event, so the two cannot drift apart.

use std::collections::BTreeMap;

use reslot_core::event::incoming::SkuUpdated;
use reslot_core::event::{Bounded, Code, Event, Payload};
use reslot_solve::fault::Fault;
use reslot_solve::words::counted;
use serde_json::{Map, Value, json};

use super::codes::{codes, wanted_sku};
use super::column::{Cell, Values};
use super::fields::{Field, SKU};
use super::numbers::numbers;
use super::sheet::Sheet;
use super::summary::{ImportSummary, Skip, quoted};
use super::task::Task;
use crate::table::squashed;

/// Besides each field's own name.
const USUAL_NAMES: [(&str, &str); 13] = [
    ("area", "storage area, slotting area"),
    ("width_mm", "breite, largeur, ancho"),
    ("height_mm", "unit height, item height, höhe, hauteur, alto"),
    ("weight_kg", "total weight, stock weight"),
    ("unit_width_mm", "item width, each width, product width"),
    ("unit_depth_mm", "depth, item depth, each depth, product depth, length, unit length, tiefe, länge, profondeur"),
    ("unit_weight_kg", "item weight, each weight, weight per unit, gross weight, net weight, stückgewicht"),
    ("target_stock", "max stock, maximum stock, max qty, max quantity, order up to, sollbestand"),
    ("rank", "crush class, stacking rank, pick rank"),
    ("profit", "margin, unit profit, unit margin"),
    ("tags", "tag, labels, storage class, temperature zone"),
    ("preferred_departments", "preferred department"),
    ("pinned", "pin, fixed, locked"),
];
const YES: [&str; 8] = ["true", "yes", "y", "1", "x", "ja", "wahr", "oui"];
const NO: [&str; 7] = ["false", "no", "n", "0", "nein", "falsch", "non"];

/// Each field but the SKU, with its schema.
fn properties() -> Map<String, Value> {
    let generator = schemars::generate::SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut schema = generator.into_generator().into_root_schema_for::<SkuUpdated>();
    let mut properties: Map<String, Value> =
        schema.remove("properties").and_then(|all| serde_json::from_value(all).ok()).unwrap_or_default();
    properties.remove("sku");
    properties
}

pub fn fields() -> Vec<Field> {
    let usual = |name: &str| USUAL_NAMES.iter().find(|(field, _)| *field == name).map_or("", |(_, names)| names);
    let optional = properties().into_iter().map(|(name, _)| Field::optional(&name, usual(&name)));
    [Field::required("sku", SKU)].into_iter().chain(optional).collect()
}

enum Data<'a> {
    Numbers(Values<'a, f64>),
    Others(Values<'a, Value>),
}

impl<'a> Data<'a> {
    fn new(
        sheet: &'a Sheet,
        field: &str,
        schema: &Value,
        task: &Task,
        summary: &mut ImportSummary,
    ) -> Result<Self, Fault> {
        let is = |kind: &str| {
            schema["type"] == kind || schema["type"].as_array().is_some_and(|kinds| kinds.contains(&kind.into()))
        };
        let parse: fn(&Cell) -> Result<Value, String> = match () {
            () if is("array") && schema["items"]["enum"].is_array() => |cell| Ok(list(&cell.text.to_lowercase(), true)),
            // A department's name may have spaces in it, and a tag may not.
            () if is("array") && field == "tags" => |cell| Ok(list(&cell.text, true)),
            () if is("array") => |cell| Ok(list(&cell.text, false)),
            () if is("boolean") => flag,
            () if !is("string") && (is("number") || is("integer")) => {
                return numbers(sheet, field, task, summary).map(Self::Numbers);
            }
            () => |cell| Ok(json!(cell.text)),
        };
        Ok(Self::Others(sheet[field].read(parse)))
    }

    fn get(&self, row: usize) -> Result<Option<Value>, Skip> {
        match self {
            Self::Numbers(values) => Ok(values.get(row)?.map(|&number| json!(Bounded::<true>(number)))),
            Self::Others(values) => Ok(values.get(row)?.cloned()),
        }
    }
}

fn list(text: &str, splits_at_spaces: bool) -> Value {
    let words = text.split(|c: char| ",;|".contains(c) || splits_at_spaces && c.is_whitespace());
    words.map(str::trim).filter(|word| !word.is_empty()).collect()
}

fn flag(cell: &Cell) -> Result<Value, String> {
    let is_one_of = |words: &[&str]| words.contains(&cell.text.to_lowercase().as_str());
    (is_one_of(&YES) || is_one_of(&NO)).then(|| json!(is_one_of(&YES))).ok_or_else(|| "is neither yes nor no".into())
}

/// Whether a plain "Width" is one unit's, as it is beside a plain "Depth". Otherwise a width or weight is the
/// whole stock's, which a header other than the field's own name leaves in doubt.
fn has_unit_sizes(sheet: &Sheet, summary: &mut ImportSummary) -> bool {
    let loosely_named =
        |field: &str| sheet[field].header.as_deref().filter(|header| squashed(header) != squashed(field));
    let is_per_unit = sheet["unit_width_mm"].header.is_none() && loosely_named("unit_depth_mm").is_some();
    if let Some(header) = sheet["width_mm"].header.as_deref().filter(|_| is_per_unit) {
        summary.note(format!("Beside a depth, {} is read as one unit's width.", quoted(header)));
    }
    for field in ["width_mm", "weight_kg"].into_iter().skip(usize::from(is_per_unit)) {
        if let Some(header) = loosely_named(field).map(quoted) {
            summary.note(format!(
                "{header} is read as that of a SKU's whole stock. For one unit's, map it to unit_{field} with --column."
            ));
        }
    }
    is_per_unit
}

pub fn events(sheet: &Sheet, task: &Task, summary: &mut ImportSummary) -> Result<Vec<Event>, Fault> {
    let skus = codes(&sheet["sku"], summary);
    let mut columns = Vec::new();
    for (field, schema) in properties().into_iter().filter(|(field, _)| sheet[field.as_str()].header.is_some()) {
        columns.push((Data::new(sheet, &field, &schema, task, summary)?, field));
    }
    if columns.is_empty() {
        summary.note(
            "Only the SKU is recognised, so these events would erase its master data. Name columns with --column.",
        );
    }
    let time = task.undated(summary);
    let has_unit_sizes = has_unit_sizes(sheet, summary);
    let rows = sheet.each_row(summary, |row| {
        let mut record = json!({"sku": wanted_sku(&skus, row, task)?});
        for (data, field) in &columns {
            if let Some(value) = data.get(row)? {
                record[field] = value;
            }
        }
        let mut master: SkuUpdated = serde_path_to_error::deserialize(record).map_err(|error| {
            let path = error.path().to_string();
            let field = path.split('[').next().unwrap_or_default();
            let text = columns.iter().find(|column| column.1 == field).map_or("", |_| sheet[field].text(row));
            Skip::fault(format!("the {field} is not a value that wms.sku.updated allows"), text)
        })?;
        if has_unit_sizes {
            master.unit_width_mm = master.width_mm;
            // Without a target stock, one unit's width is the least that a pick loop must find room for.
            master.width_mm = master.width_mm.filter(|_| master.target_stock.is_none());
        }
        if let Some(area) = master.area.as_ref().filter(|id| task.site.settings.area.iter().all(|area| area.id != id.0))
        {
            return Err(Skip::fault("the site has no such area; --column area= leaves that column out", area));
        }
        let (sku, payload) = (master.sku.clone(), Payload::SkuUpdated(Box::new(master)));
        payload.fault().map_or(Ok((sku, payload)), |cause| Err(Skip::fault(cause, "")))
    });
    let row_count = rows.len();
    let masters: BTreeMap<Code, Payload> = rows.into_iter().collect();
    if masters.len() < row_count {
        summary.note(format!(
            "Of a SKU's rows the last counts, which passes over {}.",
            counted(row_count - masters.len(), "row")
        ));
    }
    summary.result = format!("Made master data for {}, dated {time}.", counted(masters.len(), "SKU"));
    Ok(masters.into_values().map(|payload| task.event("article", time, payload)).collect())
}
