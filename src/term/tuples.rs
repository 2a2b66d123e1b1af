//! A fair enumeration of a product of lists.

/// Every way to take one item of each list, by the sum of their indices.
pub fn tuples<T: Clone>(lists: Vec<Vec<T>>) -> impl Iterator<Item = Vec<T>> {
    // Each list's index stays below its length, and `room[i]` is what the lists from `i` on can take in all.
    let mut room = vec![0; lists.len() + 1];
    for (index, list) in lists.iter().enumerate().rev() {
        room[index] = room[index + 1] + list.len().saturating_sub(1);
    }
    let possible = lists.iter().all(|list| !list.is_empty());
    let (mut sums, mut pending) = (0..=room[0], Vec::<(Vec<usize>, usize)>::new());
    std::iter::from_fn(move || {
        if !possible {
            return None;
        }
        loop {
            let (chosen, left) = pending.pop().or_else(|| Some((Vec::new(), sums.next()?)))?;
            let Some(list) = lists.get(chosen.len()) else {
                return Some(chosen.iter().zip(&lists).map(|(&index, list)| list[index].clone()).collect());
            };
            let indices = left.saturating_sub(room[chosen.len() + 1])..=left.min(list.len() - 1);
            pending.extend(indices.rev().map(|index| ([&chosen[..], &[index]].concat(), left - index)));
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tuples_come_once_each_and_early_items_first() {
        let all: Vec<Vec<u8>> = tuples(vec![vec![0, 1, 2], vec![0, 1]]).collect();
        assert_eq!(all, [[0, 0], [0, 1], [1, 0], [1, 1], [2, 0], [2, 1]]);
        assert_eq!(tuples::<u8>(vec![]).count(), 1);
        assert_eq!(tuples(vec![vec![1], vec![]]).count(), 0);
    }
}
