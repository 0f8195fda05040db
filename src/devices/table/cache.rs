//! Share tables between all the cells and threads of a run, in bounded memory.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use super::{QuasiStatic, Tables, Tabulated};
use crate::devices::{Model, Mosfet};

/// Beyond this, the tables that no circuit uses are dropped. A library with junction areas has other
/// transistors in every cell.
const MOST_BYTES: usize = 192 << 20;
/// What an entry takes apart from its tables.
const ENTRY_BYTES: usize = 16 << 10;

static IS_EXACT: AtomicBool = AtomicBool::new(false);
static CACHE: LazyLock<Mutex<HashMap<String, Arc<Tables>>>> = LazyLock::new(Mutex::default);

/// Leaves every transistor to its analytic model from now on.
pub fn use_no_tables() {
    IS_EXACT.store(true, Ordering::Relaxed);
}

pub fn uses_tables() -> bool {
    !IS_EXACT.load(Ordering::Relaxed)
}

/// The same transistor through tables for a circuit of this supply, if its model can have any.
pub fn tabulated(mosfet: &Mosfet, supply: f64) -> Option<Arc<dyn Model>> {
    let exact = Arc::clone(&mosfet.model);
    let tables = tables_of(Arc::clone(&exact).quasi_static(supply)?, supply)?;
    Some(Arc::new(Tabulated {
        exact,
        polarity: mosfet.polarity,
        tables,
    }))
}

/// `None` if tables are not to be used.
pub fn tables_of(transistor: Arc<dyn QuasiStatic>, supply: f64) -> Option<Arc<Tables>> {
    if !uses_tables() {
        return None;
    }
    // This spells out every number that the model computes with, whatever cards it came from.
    let identity = format!("{supply} {transistor:?}");
    let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = cache.get(&identity) {
        return Some(known.clone());
    }
    if cache
        .values()
        .map(|entry| ENTRY_BYTES + entry.bytes())
        .sum::<usize>()
        > MOST_BYTES
    {
        cache.retain(|_, entry| Arc::strong_count(entry) > 1);
    }
    let fresh = Arc::new(Tables::new(transistor, supply));
    Some(cache.entry(identity).or_insert(fresh).clone())
}
