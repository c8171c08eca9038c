//! Turns the validator's errors into one for each faulty value or key.

use jsonschema::ValidationError;
use jsonschema::error::ValidationErrorKind as Kind;
use reslot_solve::fault::Fault;
use serde_json::Value;

#[derive(Clone, Copy, PartialEq)]
pub enum Mismatch {
    Wrong,
    Missing,
    Unknown,
}

pub struct Misfit<'a> {
    pub mismatch: Mismatch,
    /// The keys and indexes that lead to it.
    pub path: Vec<String>,
    /// What it should have been. For an unknown key, what its table should have been.
    pub schema: &'a Value,
}

/// In the document's order, with a table's missing keys last. What a wrong value holds is not looked at.
pub fn misfits<'a>(schema: &'a Value, document: &Value) -> Result<Vec<Misfit<'a>>, Fault> {
    let validator = jsonschema::draft4::new(schema)
        .map_err(|error| Fault::new(format!("reslot's own schema is faulty: {error}"), "report this as a bug"))?;
    let mut misfits = Vec::new();
    validator.iter_errors(document).for_each(|error| add(&error, schema, &mut misfits));
    misfits.sort_by_cached_key(Misfit::position);
    misfits.dedup_by(|later, earlier| later.path.starts_with(&earlier.path));
    Ok(misfits)
}

fn add<'a>(error: &ValidationError, root: &'a Value, misfits: &mut Vec<Misfit<'a>>) {
    let rule = error.schema_path().as_str();
    let schema = rule.rsplit_once('/').and_then(|(owner, _)| root.pointer(owner)).unwrap_or(root);
    let mut push = |mismatch, key: Option<&str>, schema| {
        let steps = error.instance_path().as_str().split('/').skip(1);
        let path = steps.map(|step| step.replace("~1", "/").replace("~0", "~")).chain(key.map(String::from));
        misfits.push(Misfit { mismatch, path: path.collect(), schema });
    };
    match error.kind() {
        Kind::Required { property: Value::String(key) } => {
            push(Mismatch::Missing, Some(key), &schema["properties"][key])
        }
        Kind::AdditionalProperties { unexpected } => {
            unexpected.iter().for_each(|key| push(Mismatch::Unknown, Some(key), schema))
        }
        // The alternative that was meant finds fault only with what the value holds.
        Kind::AnyOf { context } | Kind::OneOfNotValid { context } => {
            let is_within = |inner: &ValidationError| {
                inner.instance_path() != error.instance_path()
                    || matches!(inner.kind(), Kind::Required { .. } | Kind::AdditionalProperties { .. })
            };
            match context.iter().find(|errors| errors.iter().all(is_within)) {
                Some(errors) => errors.iter().for_each(|inner| add(inner, root, misfits)),
                None => push(Mismatch::Wrong, None, schema),
            }
        }
        _ => push(Mismatch::Wrong, None, schema),
    }
}

impl Misfit<'_> {
    /// The path of the table or list that it is in, and its key or index there.
    pub fn owner_and_key(&self) -> (&[String], &str) {
        self.path.split_last().map_or((&[], ""), |(key, owner)| (owner, key))
    }

    fn position(&self) -> Vec<(usize, String)> {
        let mut steps: Vec<_> = self.path.iter().map(|step| (step.parse().unwrap_or(0), step.clone())).collect();
        if let (Mismatch::Missing, Some(last)) = (self.mismatch, steps.last_mut()) {
            *last = (usize::MAX, String::new());
        }
        steps
    }
}

/// The JSON pointer of a path.
pub fn pointer(path: &[impl AsRef<str>]) -> String {
    path.iter().map(|step| format!("/{}", step.as_ref().replace('~', "~0").replace('/', "~1"))).collect()
}
