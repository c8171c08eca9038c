//! Short reads for the page and the metrics, from a store that a daemon is writing to.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use reslot_core::config::SiteSpec;
use reslot_core::event::Published;
use reslot_core::event::outgoing::{Outcome, PlanClosed, PlanProposed, PlanReleased, ReviewCompleted, label};
use reslot_core::site::Site;
use rusqlite::{Connection, OpenFlags, Params};

use super::{Error, History};

/// The parts of a site's state that are large, and that no picture needs.
const NOT_PICTURED: [&str; 7] = ["seen", "orders", "amended_order", "plan_record", "trust", "area", "basket"];
/// The plans of an area, whose ids begin with the site's and the area's. A range of them is found by the index.
const OF_AREA: &str = "site = ?1 AND subject > ?1 || '.' || ?2 || '.' AND subject < ?1 || '.' || ?2 || '/'";

/// All that is read through one view is of one commit. Drop it soon, for it holds back the write-ahead log.
pub struct View {
    connection: Connection,
    path: PathBuf,
}

impl History {
    pub fn view(&self) -> Result<View, Error> {
        View::open(&self.path)
    }
}

impl View {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let connection = Connection::open_with_flags(super::files::literal(path), OpenFlags::SQLITE_OPEN_READ_ONLY)
            .and_then(|connection| connection.execute_batch("BEGIN").map(|()| connection));
        Ok(Self { connection: connection.map_err(|error| Error::from_sqlite(path, error))?, path: path.to_owned() })
    }

    /// As much of a site as it takes to draw it and to list its stock. `None` before its first commit.
    pub fn site(&self, id: &str) -> Result<Option<Site>, Error> {
        let mut site = Site::default();
        for (name, part) in site.parts().into_iter().filter(|(name, _)| !NOT_PICTURED.contains(name)) {
            let query = "SELECT key, value FROM state WHERE site = ? AND part = ? ORDER BY key";
            for (key, value) in self.rows::<(String, String)>(query, [id, name])? {
                part.restore(&key, &value).map_err(|error| self.corrupt(error))?;
            }
        }
        // It stays as it was committed, so the inputs that would bring it up to date are dropped.
        site.restored(&SiteSpec::default());
        Ok((site.settings().id == id).then_some(site))
    }

    /// The latest first.
    pub fn reviews(&self, site: &str, area: &str, most: u32) -> Result<Vec<ReviewCompleted>, Error> {
        let query = "SELECT event FROM published WHERE site = ? AND subject = ? ORDER BY position DESC LIMIT ?";
        let review =
            |event: Published| if let Outcome::ReviewCompleted(review) = event.payload { Some(*review) } else { None };
        Ok(self.events(query, (site, area, most))?.into_iter().filter_map(review).collect())
    }

    /// The area's latest plans, without their moves. The latest is the last.
    pub fn plan_summaries(&self, site: &str, area: &str, most: u32) -> Result<Vec<PlanView>, Error> {
        let query = format!(
            "SELECT json_replace(event, '$.data.moves', json('[]'), '$.data.chains', json('[]')) FROM published
             WHERE site = ?1 AND subject IN (
                 SELECT subject FROM published WHERE {OF_AREA} GROUP BY subject ORDER BY min(position) DESC LIMIT ?3
             ) ORDER BY position"
        );
        Ok(PlanView::gather(self.events(&query, (site, area, most))?))
    }

    pub fn plan(&self, id: &str) -> Result<Option<PlanView>, Error> {
        let events = super::plan_events::read(&self.connection, id);
        Ok(PlanView::gather(events.map_err(|error| Error::from_sqlite(&self.path, error))?).pop())
    }

    /// The area's latest plan whose distance from the best is known.
    pub fn last_bounded_plan(&self, site: &str, area: &str) -> Result<Option<Published>, Error> {
        let query = format!(
            "SELECT event FROM published WHERE {OF_AREA} AND event ->> '$.data.gap' IS NOT NULL ORDER BY subject DESC LIMIT 1"
        );
        Ok(self.events(&query, [site, area])?.pop())
    }

    fn events(&self, query: &str, parameters: impl Params) -> Result<Vec<Published>, Error> {
        let texts = self.rows::<(String,)>(query, parameters)?;
        texts.iter().map(|(text,)| serde_json::from_str(text).map_err(|error| self.corrupt(error))).collect()
    }

    fn rows<T>(&self, query: &str, parameters: impl Params) -> Result<Vec<T>, Error>
    where
        T: for<'a> TryFrom<&'a rusqlite::Row<'a>, Error = rusqlite::Error>,
    {
        let rows = self
            .connection
            .prepare(query)
            .and_then(|mut rows| rows.query_map(parameters, |row| T::try_from(row))?.collect());
        rows.map_err(|error| Error::from_sqlite(&self.path, error))
    }

    fn corrupt(&self, cause: impl ToString) -> Error {
        Error::Corrupt { path: self.path.clone(), cause: cause.to_string() }
    }
}

/// A plan, put together from its published events.
pub struct PlanView {
    pub site: String,
    /// With the chains and moves of all parts.
    pub proposed: PlanProposed,
    pub released: Option<PlanReleased>,
    pub closed: Option<PlanClosed>,
}

impl PlanView {
    pub fn gather(events: Vec<Published>) -> Vec<Self> {
        let mut plans: IndexMap<String, Self> = IndexMap::new();
        for event in events {
            let known = plans.get_mut(event.payload.subject());
            match (event.payload, known) {
                (Outcome::PlanProposed(part), Some(plan)) => {
                    plan.proposed.chains.extend(part.chains);
                    plan.proposed.moves.extend(part.moves);
                }
                (Outcome::PlanProposed(part), None) => {
                    let plan =
                        Self { site: event.site.unwrap_or_default(), proposed: *part, released: None, closed: None };
                    plans.insert(plan.proposed.plan_id.clone(), plan);
                }
                (Outcome::PlanReleased(released), Some(plan)) => {
                    plan.proposed.effective_date = released.effective_date;
                    plan.released = Some(released);
                }
                (Outcome::PlanClosed(closed), Some(plan)) => plan.closed = Some(closed),
                _ => {}
            }
        }
        plans.into_values().collect()
    }

    pub fn state(&self) -> String {
        let open = if self.released.is_some() { "released" } else { "proposed" };
        self.closed.as_ref().map_or(open.into(), |closed| label(&closed.outcome))
    }
}
