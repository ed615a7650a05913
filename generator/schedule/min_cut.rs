//! Minimum cuts by Dinic's algorithm. Retiming asks for hundreds of them on long, thin graphs, where a search that
//! starts afresh for each augmenting path takes seconds; this one remembers its dead ends.

use std::collections::VecDeque;

pub(super) struct Network {
    /// Each node's arcs. Arc `a ^ 1` is the reverse of arc `a`.
    arcs_from: Vec<Vec<usize>>,
    head: Vec<usize>,
    spare: Vec<u32>,
}

impl Network {
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (usize, usize, u32)>) -> Network {
        let mut network = Network { arcs_from: vec![Vec::new(); nodes], head: Vec::new(), spare: Vec::new() };
        for (from, to, capacity) in edges.into_iter().filter(|&(.., capacity)| capacity > 0) {
            for (from, to, capacity) in [(from, to, capacity), (to, from, 0)] {
                network.arcs_from[from].push(network.head.len());
                network.head.push(to);
                network.spare.push(capacity);
            }
        }
        network
    }

    /// Each node's distance from the source over arcs with capacity to spare, on paths that do not go on from the sink.
    fn levels(&self, source: usize, sink: usize) -> Vec<Option<u32>> {
        let mut levels = vec![None; self.arcs_from.len()];
        levels[source] = Some(0);
        let mut open = VecDeque::from([(source, 0)]);
        while let Some((node, level)) = open.pop_front() {
            for &arc in self.arcs_from[node].iter().filter(|&&arc| node != sink && self.spare[arc] > 0) {
                let next = self.head[arc];
                if levels[next].is_none() {
                    levels[next] = Some(level + 1);
                    open.push_back((next, level + 1));
                }
            }
        }
        levels
    }

    /// The paths go from each level to the next, but may end in the sink from any. So one round serves near and far alike.
    fn saturate_paths(&mut self, source: usize, sink: usize, levels: &[Option<u32>]) {
        let (mut tried, mut path) = (vec![0; levels.len()], Vec::<usize>::new());
        loop {
            let node = path.last().map_or(source, |&arc| self.head[arc]);
            if node == sink {
                let flow = path.iter().map(|&arc| self.spare[arc]).min().unwrap_or(0);
                for &arc in &path {
                    self.spare[arc] -= flow;
                    self.spare[arc ^ 1] += flow;
                }
                path.truncate(path.iter().take_while(|&&arc| self.spare[arc] > 0).count());
            } else if let Some(&arc) = self.arcs_from[node].get(tried[node]) {
                let next = self.head[arc];
                let onward = self.spare[arc] > 0 && (next == sink || levels[next] == levels[node].map(|it| it + 1));
                if onward { path.push(arc) } else { tried[node] += 1 }
            } else {
                let Some(arc) = path.pop() else { return };
                tried[self.head[arc ^ 1]] += 1;
            }
        }
    }

    /// The nodes on the source's side of the minimum cut that is nearest to it.
    pub fn source_side(mut self, source: usize, sink: usize) -> Vec<usize> {
        loop {
            let levels = self.levels(source, sink);
            if levels[sink].is_none() {
                return (0..levels.len()).filter(|&node| node != source && levels[node].is_some()).collect();
            }
            self.saturate_paths(source, sink, &levels);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cut_passes_through_the_narrowest_arcs() {
        let edges = [(0, 1, 9), (0, 2, 2), (1, 2, 1), (1, 3, 3), (2, 4, 9), (3, 5, 9), (4, 5, 9)];
        assert_eq!(Network::new(6, edges).source_side(0, 5), [1]);
    }

    #[test]
    fn the_cut_is_the_least_of_all_and_the_nearest_to_the_source() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            // Node 0 is the source and node 8 the sink; a set of the others is a number's bits.
            let edges: Vec<_> = (0..24).map(|_| (random.usize(..9), random.usize(..9), random.u32(..6))).collect();
            let capacity = |side: u32| -> u32 {
                let crosses = |from: usize, to: usize| (side | 1) >> from & 1 == 1 && (side | 1) >> to & 1 == 0;
                edges.iter().filter(|&&(from, to, _)| crosses(from, to)).map(|edge| edge.2).sum()
            };
            let best = (0..256).step_by(2).min_by_key(|&side| (capacity(side), side.count_ones()));
            let found = Network::new(9, edges.clone()).source_side(0, 8);
            assert_eq!(Some(found.iter().map(|node| 1 << node).sum()), best, "{edges:?}");
        }
    }
}
