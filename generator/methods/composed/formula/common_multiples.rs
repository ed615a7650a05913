//! A product by a constant that several sums need, up to its sign and a power of two, is made once.

use super::{
    affine::{Affine, Coefficient, Id},
    graph::{Graph, Node, Op},
};

fn is_shift(factor: &Coefficient) -> bool {
    factor.as_real().is_some_and(|it| it.abs().exact_log2().is_some())
}

impl Graph {
    /// The same graph with a node for each such product, and where some `roots` now are.
    pub fn with_common_multiples(&self, roots: &[Id]) -> (Graph, Vec<Id>) {
        let sums = (0..self.nodes.len()).filter(|&id| matches!(self[id].op, Op::Sum(..)));
        let products: Vec<(Id, Coefficient)> =
            sums.flat_map(|id| self.form(id).terms).filter(|(_, factor)| !is_shift(factor)).collect();
        let common = |operand: Id, factor: &Coefficient| {
            let mut alike = products.iter().filter(|(its, other)| *its == operand && is_shift(&factor.over(other)));
            alike.next().filter(|_| alike.next().is_some()).map(|(_, first)| first)
        };
        let (mut graph, mut moved) = (Graph::default(), Vec::<Id>::new());
        for (id, node) in self.nodes.iter().enumerate() {
            (graph.place, graph.statement) = (node.place, node.statement);
            if !matches!(node.op, Op::Sum(..)) {
                let operands = node.operands.iter().map(|&operand| moved[operand]).collect();
                moved.push(graph.nodes.len());
                graph.nodes.push(Node { operands, ..node.clone() });
                continue;
            }
            let Affine { terms, constant } = self.form(id);
            let sum = terms.iter().fold(Affine::constant(constant), |sum, (&operand, factor)| {
                let alone = Affine::of(moved[operand]);
                sum.plus(&match common(operand, factor) {
                    Some(first) => Affine::of(graph.sum(&alone.times(first))).times(&factor.over(first)),
                    None => alone.times(factor),
                })
            });
            let sum = graph.sum(&sum);
            graph.nodes[sum].values = node.values.clone();
            graph.nodes[sum].name = graph[sum].name.clone().or(node.name.clone());
            moved.push(sum);
        }
        (graph, roots.iter().map(|&root| moved[root]).collect())
    }
}
