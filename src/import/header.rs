//! Decides which column holds which field.

use std::str::FromStr;

use reslot_solve::fault::Fault;

use super::fields::{Factor, Field};
use super::summary::quoted;
use crate::table::{Row, squashed};

/// The user's word on a field's column. An empty header says that it has none.
#[derive(Debug, Clone)]
pub struct Mapping {
    field: String,
    header: String,
}

impl FromStr for Mapping {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (field, header) = text.split_once('=').ok_or("write the field and its header, like sku=Artikel")?;
        Ok(Self { field: field.trim().into(), header: header.trim().into() })
    }
}

impl Mapping {
    /// Whether it is about `field`, which it may name with another unit.
    fn factor_for(&self, field: &Field) -> Option<Factor> {
        field.unit_after(&squashed(field.stem()), &squashed(&self.field))
    }
}

#[derive(Clone, Copy)]
pub struct ColumnChoice {
    pub column: usize,
    pub factor: Factor,
}

pub struct Wanted<'a> {
    pub fields: &'a [Field],
    mappings: &'a [Mapping],
}

impl<'a> Wanted<'a> {
    pub fn new(fields: &'a [Field], mappings: &'a [Mapping]) -> Result<Self, Fault> {
        match mappings.iter().find(|mapping| fields.iter().all(|field| mapping.factor_for(field).is_none())) {
            Some(unknown) => {
                let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
                let cause = format!("--column names the unknown field {}", quoted(&unknown.field));
                Err(Fault::new(cause, format!("use one of {}", names.join(", "))))
            }
            None => Ok(Self { fields, mappings }),
        }
    }

    /// How much a row looks like the header: by the fields that it names, and then by its width.
    pub fn score(&self, row: &Row) -> (usize, usize) {
        (self.choose(row).iter().flatten().count(), row.cells.iter().filter(|cell| !cell.is_empty()).count())
    }

    /// Each field's column, or what the header lacks.
    pub fn columns(&self, header: &Row) -> Result<Vec<Option<ColumnChoice>>, Fault> {
        let choices = self.choose(header);
        let named = header.cells.iter().filter(|cell| !cell.is_empty()).take(40);
        let headers = named.map(|cell| quoted(cell)).collect::<Vec<String>>().join(", ");
        let fault = |cause: String, remedy: String| Err(Fault::new(cause, remedy).on_line(header.line));
        let mut missing = Vec::new();
        for (field, choice) in self.fields.iter().zip(&choices) {
            match (choice, self.mapping(field).filter(|(mapping, _)| !mapping.header.is_empty())) {
                (None, Some((mapping, _))) => {
                    return fault(
                        format!("there is no column {}", quoted(&mapping.header)),
                        format!("use one of {headers}"),
                    );
                }
                (None, None) if field.is_required => missing.push(field.name.as_str()),
                (Some(ColumnChoice { column, .. }), _) => {
                    let name = header.cell(*column);
                    if header.cells.iter().filter(|cell| cell.to_lowercase() == name.to_lowercase()).count() > 1 {
                        return fault(format!("the column {} appears twice", quoted(name)), "rename one".into());
                    }
                }
                (None, None) => {}
            }
        }
        if missing.is_empty() {
            return Ok(choices);
        }
        let flags: Vec<String> = missing.iter().map(|name| format!("--column {name}=HEADER")).collect();
        let cause = format!("no column is recognised as the {} among {headers}", missing.join(" or the "));
        fault(cause, format!("name it with {}", flags.join(" ")))
    }

    fn mapping(&self, field: &Field) -> Option<(&Mapping, Factor)> {
        self.mappings.iter().rev().find_map(|mapping| Some((mapping, mapping.factor_for(field)?)))
    }

    fn choose(&self, row: &Row) -> Vec<Option<ColumnChoice>> {
        let headers: Vec<String> = row.cells.iter().map(|cell| squashed(cell)).collect();
        let mapped = |field: &Field| {
            let (mapping, factor) = self.mapping(field).filter(|(mapping, _)| !mapping.header.is_empty())?;
            let alike = || headers.iter().position(|header| !header.is_empty() && *header == squashed(&mapping.header));
            let column = row.cells.iter().position(|cell| *cell == mapping.header).or_else(alike)?;
            Some(ColumnChoice { column, factor: field.unit_ending(&mapping.header).or(factor) })
        };
        let mut choices: Vec<Option<ColumnChoice>> = self.fields.iter().map(mapped).collect();
        for (at, field) in self.fields.iter().enumerate().filter(|(_, field)| self.mapping(field).is_none()) {
            let is_free = |column: usize| choices.iter().flatten().all(|choice| choice.column != column);
            let ranked = headers.iter().enumerate().filter(|&(column, _)| is_free(column));
            let ranked = ranked.filter_map(|(column, header)| Some((field.rank_of(header)?, column)));
            choices[at] =
                ranked.min_by_key(|&((rank, _), _)| rank).map(|((_, factor), column)| ColumnChoice { column, factor });
        }
        choices
    }
}
