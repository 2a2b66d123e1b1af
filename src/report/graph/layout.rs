//! Places the boxes and edge labels of one connected graph in layers.
//!
//! Boxes take the even layers and labels the odd ones, so each edge passes through a label of its own and stays
//! distinct where lines merge. An edge within a layer goes down to its label and comes back up. A loop
//! ends at its label.

use std::collections::VecDeque;

/// Free columns between neighbours in a layer.
const SPACING: i32 = 2;

/// How nodes are given their layers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flow {
    /// By distance from the first node, along the arrows.
    #[default]
    Breadth,
    /// Each node below all that lead to it, so that paths which meet again form a diamond.
    Downward,
    /// By distance from the first node, with no arrowheads.
    Undirected,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Node(usize),
    Label(usize),
    /// Where an edge crosses a layer.
    Passage(usize),
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: Kind,
    pub layer: usize,
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

impl Item {
    pub fn centre(&self) -> i32 {
        self.x + self.width / 2
    }
}

/// The part of an edge between two items in adjacent layers.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub edge: usize,
    pub upper: usize,
    pub lower: usize,
    /// Whether the edge runs from the lower item to the upper.
    pub rising: bool,
}

/// An edge between two of the nodes given to [`Layers::new`].
pub struct Span {
    pub edge: usize,
    pub from: usize,
    pub to: usize,
    pub label_width: i32,
}

pub struct Layers {
    pub items: Vec<Item>,
    pub links: Vec<Link>,
    /// The items of each layer, from the left.
    pub rows: Vec<Vec<usize>>,
}

impl Layers {
    /// `items` are the nodes, with their sizes. This gives every item its layer and its column.
    pub fn new(mut items: Vec<Item>, spans: &[Span], flow: Flow) -> Self {
        let depths = (flow == Flow::Downward).then(|| longest_paths(items.len(), spans)).flatten();
        let depths = depths.unwrap_or_else(|| distances(items.len(), spans, flow));
        for (item, depth) in items.iter_mut().zip(depths) {
            item.layer = 2 * depth;
        }
        let mut layers = Self { items, links: Vec::new(), rows: Vec::new() };
        for span in spans {
            layers.connect(span, flow != Flow::Undirected);
        }
        layers.order();
        layers.untangle();
        layers.align();
        layers
    }

    fn connect(&mut self, &Span { edge, from, to, label_width }: &Span, directed: bool) {
        let rising = self.items[from].layer > self.items[to].layer;
        let (top, bottom) = if rising { (to, from) } else { (from, to) };
        let (first, last) = (self.items[top].layer + 1, self.items[bottom].layer);
        let mut upper = top;
        for layer in first..last.max(first + 1) {
            let (kind, width) =
                if layer == first { (Kind::Label(edge), label_width) } else { (Kind::Passage(edge), 1) };
            self.items.push(Item { kind, layer, x: 0, y: 0, width, height: 1 });
            let lower = self.items.len() - 1;
            self.links.push(Link { edge, upper, lower, rising: rising && directed });
            upper = lower;
        }
        if last > first {
            self.links.push(Link { edge, upper, lower: bottom, rising: rising && directed });
        } else if from != to {
            self.links.push(Link { edge, upper: bottom, lower: upper, rising: directed });
        }
    }

    /// A first order of each layer: that in which a walk down from the top comes to its items.
    fn order(&mut self) {
        let (_, below) = self.neighbours();
        self.rows = vec![Vec::new(); self.items.iter().map(|item| item.layer + 1).max().unwrap_or(0)];
        let mut pending: Vec<usize> = (0..self.items.len()).rev().collect();
        pending.sort_by_key(|&id| std::cmp::Reverse(self.items[id].layer));
        let (mut seen, mut ends) = (vec![false; self.items.len()], vec![0; self.rows.len()]);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut seen[id], true) {
                let item = &mut self.items[id];
                item.x = ends[item.layer];
                ends[item.layer] += item.width + SPACING;
                self.rows[item.layer].push(id);
                pending.extend(below[id].iter().rev());
            }
        }
    }

    /// Sorts each layer by the mean place of its neighbours, down and up, and keeps the order with fewest crossings.
    fn untangle(&mut self) {
        let (above, below) = self.neighbours();
        let mut places = vec![0; self.items.len()];
        let mut rows = self.rows.clone();
        let number = |row: &[usize], places: &mut [usize]| {
            row.iter().enumerate().for_each(|(place, &id)| places[id] = place)
        };
        rows.iter().for_each(|row| number(row, &mut places));
        let crossings = |rows: &[Vec<usize>], places: &[usize]| -> usize {
            let within = |row: &Vec<usize>| {
                let ends: Vec<(usize, usize)> = row
                    .iter()
                    .flat_map(|&id| below[id].iter().map(move |&to| (places[id], places[to])))
                    .collect();
                ends.iter().map(|a| ends.iter().filter(|b| a.0 < b.0 && a.1 > b.1).count()).sum::<usize>()
            };
            rows.iter().map(within).sum()
        };
        let mut fewest = crossings(&rows, &places);
        for sweep in 0..6 {
            let (neighbours, count) = (if sweep % 2 == 0 { &above } else { &below }, rows.len());
            for layer in (0..count).map(|layer| if sweep % 2 == 0 { layer } else { count - 1 - layer }) {
                rows[layer].sort_by_cached_key(|&id| {
                    let sum: usize = neighbours[id].iter().map(|&other| places[other]).sum();
                    (64 * sum).checked_div(neighbours[id].len()).unwrap_or(64 * places[id])
                });
                number(&rows[layer], &mut places);
            }
            let now = crossings(&rows, &places);
            if now < fewest {
                (fewest, self.rows) = (now, rows.clone());
            }
        }
    }

    /// For each item, those linked to it in the layer above, and in the layer below.
    fn neighbours(&self) -> (Vec<Vec<usize>>, Vec<Vec<usize>>) {
        let mut above = vec![Vec::new(); self.items.len()];
        let mut below = above.clone();
        for link in &self.links {
            above[link.lower].push(link.upper);
            below[link.upper].push(link.lower);
        }
        (above, below)
    }

    /// Sweeps down and up, moving items towards their neighbours so that most lines are straight.
    fn align(&mut self) {
        let (above, below) = self.neighbours();
        for _ in 0..3 {
            (0..self.rows.len()).for_each(|row| self.settle(row, &above));
            (0..self.rows.len()).rev().for_each(|row| self.settle(row, &below));
        }
        (0..self.rows.len()).for_each(|row| self.settle(row, &above));
        // A label goes on the side where the line is alone: above the box where lines fan out, below where they meet.
        let alone = |id: usize| match (&above[id][..], &below[id][..]) {
            (&[upper], &[lower]) if below[upper].len() > above[lower].len() => vec![lower],
            _ => above[id].clone(),
        };
        let alone: Vec<Vec<usize>> = (0..self.items.len()).map(alone).collect();
        (1..self.rows.len()).step_by(2).for_each(|row| self.settle(row, &alone));
        let left = self.items.iter().map(|item| item.x).min().unwrap_or(0);
        self.items.iter_mut().for_each(|item| item.x -= left);
    }

    /// The columns nearest to the wished ones that keep the row's order: pooling adjacent violators.
    fn settle(&mut self, row: usize, neighbours: &[Vec<usize>]) {
        let mean = |(sum, count): (i32, i32)| (2 * sum + count).div_euclid(2 * count);
        let mut pools: Vec<(i32, i32)> = Vec::new();
        let mut offset = 0;
        for &id in &self.rows[row] {
            let (item, near) = (&self.items[id], &neighbours[id]);
            let sum = near.iter().map(|&other| self.items[other].centre()).sum();
            let wish = if near.is_empty() { item.centre() } else { mean((sum, near.len() as i32)) };
            let mut pool = (wish - item.width / 2 - offset, 1);
            while let Some(last) = pools.pop_if(|last| mean(*last) > mean(pool)) {
                pool = (pool.0 + last.0, pool.1 + last.1);
            }
            pools.push(pool);
            offset += item.width + SPACING;
        }
        let shifts = pools.into_iter().flat_map(|pool| std::iter::repeat_n(mean(pool), pool.1 as usize));
        let mut offset = 0;
        for (&id, shift) in self.rows[row].iter().zip(shifts) {
            self.items[id].x = shift + offset;
            offset += self.items[id].width + SPACING;
        }
    }
}

/// Breadth-first distances. Each node that no earlier one reaches starts again at the top.
fn distances(count: usize, spans: &[Span], flow: Flow) -> Vec<usize> {
    let mut next = vec![Vec::new(); count];
    for span in spans {
        next[span.from].push(span.to);
        if flow == Flow::Undirected {
            next[span.to].push(span.from);
        }
    }
    let mut depths = vec![None; count];
    for root in 0..count {
        let mut queue = VecDeque::from([(root, 0)]);
        while let Some((node, depth)) = queue.pop_front() {
            if depths[node].is_none() {
                depths[node] = Some(depth);
                queue.extend(next[node].iter().map(|&other| (other, depth + 1)));
            }
        }
    }
    depths.into_iter().flatten().collect()
}

/// The length of the longest path to each node, unless there is a cycle.
fn longest_paths(count: usize, spans: &[Span]) -> Option<Vec<usize>> {
    let mut depths = vec![0; count];
    for _ in 0..=count {
        let mut settled = true;
        for span in spans.iter().filter(|span| span.from != span.to) {
            if depths[span.to] <= depths[span.from] {
                (depths[span.to], settled) = (depths[span.from] + 1, false);
            }
        }
        if settled {
            return Some(depths);
        }
    }
    None
}
