//! Routes the lines between layers, and so gives every item its row.

use std::collections::BTreeMap;

use crate::report::graph::layout::{Item, Kind, Layers, Link};

pub type Point = (i32, i32);

/// A part of an edge, as a path of horizontal and vertical legs from one item to the next.
#[derive(Clone, Debug)]
pub struct Wire {
    pub edge: usize,
    pub path: Vec<Point>,
    /// Whether it ends at the edge's target.
    pub arrives: bool,
}

/// Links that meet at one port of a box, and so may share a horizontal track.
#[derive(Default)]
struct Net {
    links: Vec<Link>,
    tops: Vec<i32>,
    bottoms: Vec<i32>,
    track: i32,
}

impl Net {
    fn extent(&self) -> (i32, i32) {
        let columns = || self.tops.iter().chain(&self.bottoms).copied();
        (columns().min().unwrap_or(0), columns().max().unwrap_or(0))
    }

    /// Whether it comes down in a column that `other` goes on down in, and so must turn off first.
    fn precedes(&self, other: &Self) -> bool {
        self.tops.iter().any(|column| other.bottoms.contains(column))
    }
}

/// With `arrows`, a row is kept free for arrowheads where lines turn.
pub fn route(layers: &mut Layers, arrows: bool) -> Vec<Wire> {
    let mut wires = Vec::new();
    let mut y = 0;
    for layer in 0..layers.rows.len() {
        let row = &layers.rows[layer];
        let bottom = y + row.iter().map(|&id| layers.items[id].height).max().unwrap_or(1);
        for &id in row {
            let item = &mut layers.items[id];
            item.y = y;
            if let Kind::Passage(edge) = item.kind {
                item.height = bottom - y;
                wires.push(Wire { edge, path: vec![(item.x, y), (item.x, bottom - 1)], arrives: false });
            }
        }
        let mut nets = nets(layers, layer);
        let tracks = assign_tracks(&mut nets);
        let arrives = |link: &Link| {
            arrows
                && matches!(
                    layers.items[if link.rising { link.upper } else { link.lower }].kind,
                    Kind::Node(_)
                )
        };
        let head = |rising| {
            i32::from(
                nets.iter().flat_map(|net| &net.links).any(|link| link.rising == rising && arrives(link)),
            )
        };
        let first_track = bottom + head(true);
        y = (first_track + tracks + head(false)).max(bottom + 1);
        for net in &nets {
            for ((link, &from), &to) in net.links.iter().zip(&net.tops).zip(&net.bottoms) {
                let upper = &layers.items[link.upper];
                let turn = (first_track + net.track).min(y - 1);
                let mut path = vec![(from, upper.y + upper.height - 1), (from, turn), (to, turn), (to, y)];
                if link.rising {
                    path.reverse();
                }
                wires.push(Wire { edge: link.edge, path, arrives: arrives(link) });
            }
        }
    }
    wires
}

/// The links below a layer, by the port they share. Even layers hold the boxes.
fn nets(layers: &Layers, layer: usize) -> Vec<Net> {
    let items = &layers.items;
    let links: Vec<&Link> = layers.links.iter().filter(|link| items[link.upper].layer == layer).collect();
    let below_boxes = layer.is_multiple_of(2);
    // A link's end among the boxes, then its end among the labels.
    let ends = |link: &Link| if below_boxes { (link.upper, link.lower) } else { (link.lower, link.upper) };
    let mut nets: BTreeMap<(usize, bool), Net> = BTreeMap::new();
    for &link in &links {
        let (hub, label) = ends(link);
        // Rising lines have a port of their own wherever falling ones use the middle.
        let port = |link: &Link| {
            let hub = ends(link).0;
            let aside = link.rising && links.iter().any(|other| !other.rising && ends(other).0 == hub);
            items[hub].centre() + 2 * i32::from(aside)
        };
        let twin = links.iter().find(|other| ends(other).1 == label && !std::ptr::eq(**other, link));
        let Item { x, width, .. } = items[label];
        // A line that would only jog a little goes straight, if it still meets the label's text.
        let meets = |link: &Link| (x + 2..x + width - 2).contains(&port(link));
        let column = match twin {
            _ if meets(link) && twin.is_none_or(|twin| meets(twin)) => port(link),
            Some(twin) => items[label].centre() + (port(link) - port(twin)).signum(),
            None => items[label].centre(),
        };
        let net = nets.entry((hub, link.rising)).or_default();
        net.links.push(*link);
        net.tops.push(if below_boxes { port(link) } else { column });
        net.bottoms.push(if below_boxes { column } else { port(link) });
    }
    nets.into_values().collect()
}

/// Gives each net that turns the first track that is free, and returns the number of tracks.
fn assign_tracks(nets: &mut [Net]) -> i32 {
    let turns = |net: &Net| net.extent().0 != net.extent().1;
    let mut waiting: Vec<usize> = (0..nets.len()).filter(|&i| turns(&nets[i])).collect();
    let mut placed: Vec<usize> = Vec::new();
    while !waiting.is_empty() {
        let ready = |&i: &usize| waiting.iter().all(|&j| j == i || !nets[j].precedes(&nets[i]));
        let next = waiting.remove(waiting.iter().position(ready).unwrap_or(0));
        let (left, right) = nets[next].extent();
        let earlier = || placed.iter().map(|&i| &nets[i]);
        let mut track =
            earlier().filter(|net| net.precedes(&nets[next])).map(|net| net.track + 1).max().unwrap_or(0);
        while earlier().any(|net| net.track == track && net.extent().0 <= right && left <= net.extent().1) {
            track += 1;
        }
        nets[next].track = track;
        placed.push(next);
    }
    placed.iter().map(|&i| nets[i].track + 1).max().unwrap_or(0)
}
