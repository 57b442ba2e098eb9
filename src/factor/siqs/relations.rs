//! Relations, and the cycles among their large primes.
//!
//! A relation is an edge between its two large primes, with 1 standing in for any that it lacks. Around a cycle of
//! that graph each large prime comes twice, so the cycle is as good as a relation with none. Each edge that joins
//! two vertices that were already connected closes one more independent cycle.

use std::collections::{HashMap, HashSet};

use super::store::{Relation, Store};

#[derive(Default)]
pub(super) struct Relations {
    pub(super) all: Store,
    /// How many have no large prime.
    pub(super) whole: usize,
    /// The two vertices of each.
    edges: Vec<[u32; 2]>,
    /// The relations that closed a cycle. The others are a forest.
    closing: Vec<u32>,
    vertices: HashMap<u32, u32>,
    /// For each vertex, one that is nearer to the representative of all that are connected with it.
    leaders: Vec<u32>,
    /// The last word of each y. Two polynomials can meet in a value, and the pair would be a useless cycle.
    seen: HashSet<u64>,
}

/// A vertex's place in a tree.
#[derive(Clone, Copy)]
struct Link {
    depth: u32,
    parent: u32,
    relation: u32,
}

impl Relations {
    pub(super) fn cycle_count(&self) -> usize {
        self.closing.len()
    }

    pub(super) fn add(&mut self, relation: Relation) {
        if !self.seen.insert(relation.y.low_word()) {
            return;
        }
        let edge = relation.large.map(|prime| self.vertex(prime));
        match edge.map(|vertex| self.representative(vertex)) {
            [a, b] if a == b => self.closing.push(self.edges.len() as u32),
            [a, b] => self.leaders[a.max(b) as usize] = a.min(b),
        }
        self.whole += usize::from(relation.large == [1, 1]);
        self.edges.push(edge);
        self.all.push(relation);
    }

    fn vertex(&mut self, prime: u32) -> u32 {
        *self.vertices.entry(prime).or_insert_with(|| {
            self.leaders.push(self.leaders.len() as u32);
            self.leaders.len() as u32 - 1
        })
    }

    fn representative(&mut self, mut vertex: u32) -> u32 {
        while self.leaders[vertex as usize] != vertex {
            // Halving the path keeps later ones short.
            let above = self.leaders[self.leaders[vertex as usize] as usize];
            (self.leaders[vertex as usize], vertex) = (above, above);
        }
        vertex
    }

    /// The relations of each cycle: the one that closed it, and the paths from its ends to where they meet.
    pub(super) fn cycles(&self) -> Vec<Vec<u32>> {
        let links = self.forest();
        let cycle = |&closing: &u32| {
            let (mut cycle, mut ends) = (vec![closing], self.edges[closing as usize]);
            while ends[0] != ends[1] {
                ends.sort_unstable_by_key(|&end| links[end as usize].depth);
                let deeper = links[ends[1] as usize];
                cycle.push(deeper.relation);
                ends[1] = deeper.parent;
            }
            cycle
        };
        self.closing.iter().map(cycle).collect()
    }

    /// Hangs each tree from its representative, a layer in each pass over the edges that are left.
    fn forest(&self) -> Vec<Link> {
        let link = |(vertex, &leader): (u32, &u32)| Link {
            depth: u32::from(vertex == leader),
            parent: vertex,
            relation: 0,
        };
        let mut links: Vec<_> = (0..).zip(&self.leaders).map(link).collect();
        let mut left: Vec<_> = (0..self.edges.len() as u32)
            .filter(|i| self.closing.binary_search(i).is_err())
            .collect();
        while !left.is_empty() {
            left.retain(|&relation| {
                let mut ends = self.edges[relation as usize];
                ends.sort_unstable_by_key(|&end| links[end as usize].depth);
                // A depth of 0 is that of a vertex which has no place yet.
                let ([child, parent], depth) = (ends, links[ends[1] as usize].depth);
                if depth > 0 {
                    links[child as usize] = Link {
                        depth: depth + 1,
                        parent,
                        relation,
                    };
                }
                depth == 0
            });
        }
        links
    }
}
