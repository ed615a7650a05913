//! One machine's share of a long job.

use crate::error::{Error, Result, excerpt, refuse};
use serde::{Deserialize, Serialize};

/// Shard `index` of `count`, counted from 1. It takes every `count`-th item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };
    const MOST: u64 = 100_000;

    pub fn items(self, total: u64) -> impl Iterator<Item = u64> {
        (self.index - 1..total).step_by(self.count as usize)
    }

    pub fn len(self, total: u64) -> u64 {
        total.saturating_sub(self.index - 1).div_ceil(self.count)
    }

    /// Refuses a set that is not each shard of one split, once.
    pub fn check_complete(shards: &[Shard]) -> Result<()> {
        let count = shards[0].count;
        if count > Shard::MOST || shards.iter().any(|shard| shard.count != count || !(1..=count).contains(&shard.index))
        {
            refuse!("these shards come from different splits; merge those of one run");
        }
        for index in 1..=count {
            match shards.iter().filter(|shard| shard.index == index).count() {
                0 => refuse!("shard {index}/{count} is missing; run it, and merge all {count}"),
                1 => {}
                _ => refuse!("shard {index}/{count} is given twice; name each once"),
            }
        }
        Ok(())
    }
}

impl Default for Shard {
    fn default() -> Shard {
        Shard::WHOLE
    }
}

impl std::str::FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Shard> {
        match text.split_once('/').map(|(index, count)| (index.trim().parse(), count.trim().parse())) {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) && count <= Shard::MOST => {
                Ok(Shard { index, count })
            }
            _ => refuse!(
                "`{}` is not a shard; write I/N with I from 1 to N and N up to {}, such as 2/8",
                excerpt(text),
                Shard::MOST
            ),
        }
    }
}
