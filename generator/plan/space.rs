//! The plans of one structure, by the whole numbers that the search may move.

use crate::spec::Method;
use std::ops::RangeInclusive;

type Choose<P> = Box<dyn Fn(&[i32]) -> P + Send + Sync>;

pub(crate) struct Space<P> {
    pub method: Method,
    /// Turning one up must lower the error. The one that costs the most area comes first.
    pub(super) sizes: Vec<RangeInclusive<i32>>,
    /// It is only tried if no other space of its method meets the request, and never by `auto`.
    pub is_last_resort: bool,
    /// It gives time for area, so it meets the others of its method as another method would: area decides.
    pub(super) spends_cycles: bool,
    choose: Choose<P>,
}

impl<P: 'static> Space<P> {
    /// `plan` takes a value for each size. A range of one value is no choice, and the search does not see it.
    pub fn new<const N: usize>(
        method: Method,
        sizes: [RangeInclusive<i32>; N],
        plan: impl Fn([i32; N]) -> P + Send + Sync + 'static,
    ) -> Space<P> {
        let empty =
            Space { method, sizes: Vec::new(), is_last_resort: false, spends_cycles: false, choose: Box::new(|_| ()) };
        empty.and(sizes, move |(), values| plan(values))
    }

    /// A space with nothing left to choose.
    pub fn of_one(method: Method, plan: P) -> Space<P>
    where
        P: Clone + Send + Sync,
    {
        Space::new(method, [], move |[]| plan.clone())
    }

    /// The space of a larger plan, which holds this one and has some more sizes.
    pub fn and<Q, const N: usize>(
        self,
        more: [RangeInclusive<i32>; N],
        plan: impl Fn(P, [i32; N]) -> Q + Send + Sync + 'static,
    ) -> Space<Q> {
        let Space { method, mut sizes, is_last_resort, spends_cycles, choose } = self;
        let (own, is_free) = (sizes.len(), |size: &RangeInclusive<i32>| size.start() != size.end());
        sizes.extend(more.iter().filter(|size| is_free(size)).cloned());
        let choose = move |point: &[i32]| {
            let mut rest = point[own..].iter();
            let values =
                more.each_ref().map(|size| *is_free(size).then(|| rest.next()).flatten().unwrap_or(size.start()));
            plan(choose(&point[..own]), values)
        };
        Space { method, sizes, is_last_resort, spends_cycles, choose: Box::new(choose) }
    }

    pub fn map<Q>(self, plan: impl Fn(P) -> Q + Send + Sync + 'static) -> Space<Q> {
        self.and([], move |inner, []| plan(inner))
    }

    pub fn last_resort(self) -> Space<P> {
        Space { is_last_resort: true, ..self }
    }

    pub fn spending_cycles(self) -> Space<P> {
        Space { spends_cycles: true, ..self }
    }

    /// Among spaces of one kind, time is weighed with area.
    pub(super) fn kind(&self) -> (Method, bool) {
        (self.method, self.spends_cycles)
    }

    /// The point of the least error.
    pub(super) fn generous(&self) -> Vec<i32> {
        self.sizes.iter().map(|size| *size.end()).collect()
    }

    pub fn at(&self, point: &[i32]) -> P {
        (self.choose)(point)
    }
}
