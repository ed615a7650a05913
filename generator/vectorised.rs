//! Loops that are compiled again for wider vector registers. The processor picks; the results are the same.

use multiversion::multiversion;

macro_rules! for_wide_registers {
    ($($function:item)*) => {$(
        #[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
        #[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2")))]
        $function
    )*};
}

for_wide_registers! {
    /// Runs a closure whose loops gain from vectors. It should be marked `#[inline(always)]`.
    pub(crate) fn vectorised<T, Work: FnOnce() -> T>(work: Work) -> T {
        work()
    }

    /// Gives each place the result for the item beside it.
    pub(crate) fn update<A: Copy, B: Copy, Rule: Fn(A, B) -> A>(places: &mut [A], items: &[B], rule: Rule) {
        for (place, &item) in places.iter_mut().zip(items) {
            *place = rule(*place, item);
        }
    }

    /// Gives each place the result for the items beside it.
    pub(crate) fn combine<Rule: Fn(i64, i64, i64) -> i64>(places: &mut [i64], a: &[i64], b: &[i64], c: &[i64], rule: Rule) {
        for (((place, &a), &b), &c) in places.iter_mut().zip(a).zip(b).zip(c) {
            *place = rule(a, b, c);
        }
    }
}
