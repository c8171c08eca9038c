//! How stock behaves in a kind of area.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Picking {
    /// A SKU is picked from one location, and its moves take all that is there.
    OneFace,
    /// A SKU is picked from any of its locations.
    AnyLocation,
    /// Items come and go by lists, and each is reported, so quantities are exact and an empty location is free.
    ByList,
}

#[derive(Debug, Clone)]
pub struct StockRules {
    pub picking: Picking,
    /// Whether a location is made for one SKU. The ledger records more all the same.
    pub holds_one_sku: bool,
    /// Whether stock stands in rows of facings, which stay while they are sold out.
    pub has_rows: bool,
    /// Whether new stock comes here unless its master data names another area.
    pub takes_new_stock: bool,
    /// The location outside every area in which this one's range waits, even if it is unmanaged.
    pub reserve: Option<String>,
}

impl StockRules {
    /// With one SKU a location, and nothing else of note.
    pub fn new(picking: Picking) -> Self {
        Self { picking, holds_one_sku: true, has_rows: false, takes_new_stock: false, reserve: None }
    }
}
