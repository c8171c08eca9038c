//! The one error of the public functions.

/// Why a configuration, a problem or a store cannot be used. Its text gives the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(anyhow::Error);

impl Error {
    pub(super) fn new(cause: impl Into<anyhow::Error>) -> Self {
        Self(cause.into())
    }
}
