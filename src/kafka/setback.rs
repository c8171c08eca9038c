//! The error that a group recovers from.

/// A fault after which a member of a group can take its partition over afresh.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Setback(pub String);

impl Setback {
    pub(super) fn of<E: std::fmt::Display>(attempt: &str) -> impl Fn(E) -> Self {
        move |error| Self(format!("{attempt}: {error}"))
    }
}
