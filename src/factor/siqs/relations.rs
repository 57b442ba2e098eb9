//! The relations collected so far, and the cycles among their large primes.
//!
//! The relations form a graph. Its vertices are the large primes and 1, and each relation is an
//! edge between its two large primes, with 1 standing in for any that it lacks. Around a cycle of
//! that graph each large prime occurs twice, so a cycle is as good as a relation with no large
//! prime.
//!
//! An edge whose ends were already connected closes one more independent cycle. A union-find
//! structure spots those edges as the relations arrive, so the cycles can be counted at any time.
//! They are traced only when sieving is over.

use std::collections::{HashMap, HashSet};

use super::store::{Relation, RelationStore};

/// The graph of relations. A relation goes by its index in the order of arrival.
#[derive(Default)]
pub(super) struct Relations {
    store: RelationStore,
    /// The number of relations that have no large prime.
    full_count: usize,
    /// The two vertices of each relation.
    edges: Vec<[u32; 2]>,
    /// The relations that closed a cycle, in rising order. The others form a spanning forest.
    closing_edges: Vec<u32>,
    vertex_of_prime: HashMap<u32, u32>,
    /// The union-find structure: for each vertex, a vertex that is nearer to the representative of
    /// its connected component. A representative points to itself.
    towards_representative: Vec<u32>,
    /// The low word of every y. Two polynomials can share a value, and the same relation twice
    /// would make a useless cycle.
    seen: HashSet<u64>,
}

/// A vertex's place in the spanning forest.
#[derive(Clone, Copy)]
struct TreeNode {
    /// 1 for a root, and 0 while the vertex has no place yet.
    depth: u32,
    /// The vertex above this one. It means nothing for a root.
    parent: u32,
    /// The relation that joins the vertex to its parent. It means nothing for a root.
    edge: u32,
}

impl Relations {
    /// Returns the number of independent cycles, counting each full relation as one.
    pub(super) fn cycle_count(&self) -> usize {
        self.closing_edges.len()
    }

    /// Returns the number of *full* relations, which have no large prime.
    pub(super) fn full_count(&self) -> usize {
        self.full_count
    }

    /// Returns a copy of the relation at `index`.
    pub(super) fn get(&self, index: u32) -> Relation {
        self.store.get(index)
    }

    /// Adds `relation`, unless it has been seen before.
    pub(super) fn add(&mut self, relation: Relation) {
        let is_new = self.seen.insert(relation.y.low_word());
        if !is_new {
            return;
        }

        let first = self.vertex(relation.large_primes[0]);
        let second = self.vertex(relation.large_primes[1]);
        let a = self.representative(first);
        let b = self.representative(second);
        if a == b {
            self.closing_edges.push(self.edges.len() as u32);
        } else {
            // Join the two components under the older representative.
            self.towards_representative[a.max(b) as usize] = a.min(b);
        }

        if relation.large_primes == [1, 1] {
            self.full_count += 1;
        }
        self.edges.push([first, second]);
        self.store.push(relation);
    }

    /// Returns the vertex of `prime`. A new prime gets a vertex in a component of its own.
    fn vertex(&mut self, prime: u32) -> u32 {
        let unused = self.towards_representative.len() as u32;
        let vertex = *self.vertex_of_prime.entry(prime).or_insert(unused);
        if vertex == unused {
            self.towards_representative.push(vertex);
        }
        vertex
    }

    /// Finds the representative of the component that holds `vertex`.
    fn representative(&mut self, mut vertex: u32) -> u32 {
        let pointers = &mut self.towards_representative;
        while pointers[vertex as usize] != vertex {
            // Skipping every other vertex halves the path for later searches.
            let next = pointers[vertex as usize];
            let after_next = pointers[next as usize];
            pointers[vertex as usize] = after_next;
            vertex = after_next;
        }
        vertex
    }

    /// Lists the relations of each independent cycle.
    pub(super) fn cycles(&self) -> Vec<Vec<u32>> {
        let forest = self.spanning_forest();
        self.closing_edges
            .iter()
            .map(|&edge| self.trace_cycle(edge, &forest))
            .collect()
    }

    /// Returns `closing_edge`, and the edges of the forest that lead up from its two ends to where
    /// they meet.
    fn trace_cycle(&self, closing_edge: u32, forest: &[TreeNode]) -> Vec<u32> {
        let mut cycle = vec![closing_edge];
        let mut ends = self.edges[closing_edge as usize];
        while ends[0] != ends[1] {
            let [shallower, deeper] = order_by_depth(ends, forest);
            let node = forest[deeper as usize];
            cycle.push(node.edge);
            ends = [shallower, node.parent];
        }
        cycle
    }

    /// Arranges the edges that closed no cycle into trees, each rooted at the representative of its
    /// component. Returns the place of each vertex.
    fn spanning_forest(&self) -> Vec<TreeNode> {
        let mut forest = Vec::with_capacity(self.towards_representative.len());
        for (vertex, &pointer) in (0..).zip(&self.towards_representative) {
            let is_root = pointer == vertex;
            forest.push(TreeNode {
                depth: if is_root { 1 } else { 0 },
                parent: vertex,
                edge: 0,
            });
        }

        // An edge can be placed once one of its ends has been. Each pass over the edges that are
        // left adds at least one layer to the trees.
        let mut unplaced: Vec<u32> = (0..self.edges.len() as u32)
            .filter(|edge| self.closing_edges.binary_search(edge).is_err())
            .collect();
        while !unplaced.is_empty() {
            unplaced.retain(|&edge| !self.try_to_place(edge, &mut forest));
        }
        forest
    }

    /// If one end of `edge` has a place in `forest`, hangs the other end below it and returns
    /// `true`.
    fn try_to_place(&self, edge: u32, forest: &mut [TreeNode]) -> bool {
        let [child, parent] = order_by_depth(self.edges[edge as usize], forest);
        let parent_depth = forest[parent as usize].depth;
        if parent_depth == 0 {
            return false;
        }
        forest[child as usize] = TreeNode {
            depth: parent_depth + 1,
            parent,
            edge,
        };
        true
    }
}

/// Returns two vertices with the one of lesser depth first.
fn order_by_depth([a, b]: [u32; 2], forest: &[TreeNode]) -> [u32; 2] {
    if forest[a as usize].depth <= forest[b as usize].depth {
        [a, b]
    } else {
        [b, a]
    }
}
