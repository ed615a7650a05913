//! A search asks for the same few constants thousands of times.

use std::{collections::BTreeMap, sync::RwLock};

pub(crate) struct Memo<Key, Value>(RwLock<BTreeMap<Key, Value>>);

impl<Key: Ord, Value: Clone> Memo<Key, Value> {
    pub const fn new() -> Self {
        Memo(RwLock::new(BTreeMap::new()))
    }

    /// Starts afresh once there are more than `count` entries, for values that are large.
    pub fn forget_beyond(&self, count: usize) {
        if self.0.read().expect("no writer panics").len() > count {
            self.0.write().expect("no writer panics").clear();
        }
    }

    pub fn get(&self, key: Key, compute: impl FnOnce() -> Value) -> Value {
        if let Some(value) = self.0.read().expect("no writer panics").get(&key) {
            return value.clone();
        }
        let value = compute();
        self.0.write().expect("no writer panics").entry(key).or_insert(value).clone()
    }
}

/// A name that lasts as long as the program. Each is kept only once.
pub(crate) fn interned(name: &str) -> &'static str {
    static NAMES: Memo<String, &str> = Memo::new();
    NAMES.get(name.to_owned(), || name.to_owned().leak())
}
