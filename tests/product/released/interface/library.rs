//! The Rust API of 0.1.0, item by item. The compiler holds the crate against this list.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use reslot::{Error, Output, Rejection, Slotter};
use serde_json::Value;

use crate::released::{assert_carried_on, recorded, stored};
use crate::support::list;

const _: fn() -> ExitCode = reslot::run_command_line;
const _: fn(&str) -> Result<String, Error> = reslot::solve;
const _: fn(&str) -> Result<Slotter, Error> = |config| Slotter::in_memory(config);
const _: fn(PathBuf) -> Result<Slotter, Error> = Slotter::in_memory;
const _: fn(&Path, String) -> Result<Slotter, Error> = |config, store| Slotter::stored(config, store);
const _: fn(&mut Slotter, Vec<u8>) = Slotter::push;
const _: fn(&mut Slotter, &str) = |slotter, event| slotter.push(event);
const _: fn(&mut Slotter) -> Result<Output, Error> = Slotter::commit;
const _: fn(Output) -> Vec<String> = |output| output.events;
const _: fn(Output) -> Vec<Rejection> = |output| output.rejections;
const _: fn(Output) -> BTreeMap<String, u64> = |output| output.skipped;
const _: fn(Output) -> usize = |output| output.set_aside;
const _: fn(Rejection) -> (Vec<u8>, String) = |rejection| (rejection.event, rejection.cause);
const _: fn() -> Output = Output::default;

const fn is_plain_data<T: Debug + Clone + Eq + Send + Sync>() {}
const fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
const fn moves_to_a_thread<T: Debug + Send + 'static>() {}
const _: [(); 4] =
    [is_plain_data::<Output>(), is_plain_data::<Rejection>(), is_error::<Error>(), moves_to_a_thread::<Slotter>()];

#[test]
fn an_embedding_program_carries_on_from_a_released_store() {
    let site = stored("aisles");
    let store = site.path().join("reslot.db");
    let mut slotter = Slotter::stored(site.path().join("site.toml"), &store).unwrap();
    list(&recorded("aisles")["later"]["events"]).iter().for_each(|event| slotter.push(event.to_string()));
    let output = slotter.commit().unwrap();
    assert_eq!((output.rejections, output.skipped), (vec![], BTreeMap::from([("duplicate".into(), 1)])));
    let published: Vec<Value> = output.events.iter().map(|event| event.parse().unwrap()).collect();
    assert_carried_on("aisles", &published, &store);
}
