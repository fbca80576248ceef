//! Cells that are fine wherever a kernel is narrow, and widen gradually away from there.

use crate::domain::Domain;
use crate::tuning::{LEAST_CELL, LEAST_RELATIVE_CELL, MESH_GROWTH};

/// A point of a kernel's grid, and the width that cells may have there.
#[derive(Clone, Copy)]
struct Node {
    position: f64,
    width: f64,
}

/// The edges of cells from one position to another, as positions. A kernel's grid stops soon after its peaks, but an
/// integral also needs their tails.
pub(crate) fn graded(domain: Domain, grid: &[f64], (first, last): (f64, f64)) -> Vec<f64> {
    let mut nodes = nodes_of(domain, grid);
    for position in [first, last] {
        let place = nodes.partition_point(|node| node.position < position);
        nodes.insert(place, Node { position, width: f64::INFINITY });
    }
    // No node may allow much wider cells than another that is near.
    let neighbours = (1..nodes.len()).map(|i| (i - 1, i)).chain((1..nodes.len()).rev().map(|i| (i, i - 1)));
    for (from, to) in neighbours {
        let distance = (nodes[to].position - nodes[from].position).abs();
        nodes[to].width = nodes[to].width.min(nodes[from].width + MESH_GROWTH * distance);
    }
    nodes.retain(|node| (first..=last).contains(&node.position));

    let mut edges = vec![first];
    for pair in nodes.windows(2) {
        divide(pair[0], pair[1], &mut edges);
    }
    edges.dedup();
    edges
}

/// The grid's points, each with the narrower of its two cells.
fn nodes_of(domain: Domain, grid: &[f64]) -> Vec<Node> {
    let mut positions: Vec<f64> = grid.iter().map(|&point| domain.position(point)).collect();
    positions.retain(|position| position.is_finite());
    positions.dedup();
    // The end of the range may fall just after a point, which says nothing of a kernel's width.
    if let [.., before, near_end, end] = positions[..]
        && end - near_end < 0.5 * (near_end - before)
    {
        positions.remove(positions.len() - 2);
    }
    let mut nodes = Vec::new();
    for (i, &position) in positions.iter().enumerate() {
        let before = if i > 0 { position - positions[i - 1] } else { f64::INFINITY };
        let after = positions.get(i + 1).map_or(f64::INFINITY, |next| next - position);
        let width = if positions.len() == 1 { 0.0 } else { before.min(after) };
        nodes.push(Node { position, width: width.max(LEAST_RELATIVE_CELL * position.abs()).max(LEAST_CELL) });
    }
    nodes
}

/// Adds the edges after one node, up to the next.
fn divide(left: Node, right: Node, edges: &mut Vec<f64>) {
    let mut edge = left.position;
    loop {
        let from_left = left.width + MESH_GROWTH * (edge - left.position);
        let from_right = (right.width + MESH_GROWTH * (right.position - edge)) / (1.0 + MESH_GROWTH);
        let width = from_left.min(from_right);
        // The last cell takes a remainder of under half a cell.
        if !(right.position - edge > 1.5 * width) || edge + width == edge {
            break;
        }
        edge += width;
        edges.push(edge);
    }
    edges.push(right.position);
}
