//! What the daemon tells /readyz and the page.

/// What to say when ready, or why not.
pub type Readiness = Result<String, String>;
