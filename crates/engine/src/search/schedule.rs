//! Work on the nodes of the tree, on one thread or on all.

use crate::model::Model;

/// Whether even its set-up is worth waking other threads for.
pub(super) fn is_large(model: &Model) -> bool {
    model.nodes.len() > 500
}

/// The nodes that a visit has made ready. The first is visited next on the same thread.
pub(super) type Ready = [Option<usize>; 2];

/// Visits the starts in their order, and whatever each visit makes ready, until one fails.
pub(super) fn visit_all<E: Send + Sync>(
    starts: &[usize],
    #[cfg_attr(not(feature = "parallel"), expect(unused))] is_shared: bool,
    visit: impl Fn(usize) -> Result<Ready, E> + Sync,
) -> Result<(), E> {
    #[cfg(feature = "parallel")]
    if is_shared && rayon::current_num_threads() > 1 {
        return parallel::visit_all(starts, visit);
    }
    let mut pending: Vec<_> = starts.iter().rev().copied().collect();
    while let Some(node) = pending.pop() {
        pending.extend(visit(node)?.into_iter().flatten());
    }
    Ok(())
}

/// The results of so many tasks, in order.
pub(super) fn each<T: Send, E: Send>(
    count: usize,
    #[cfg_attr(not(feature = "parallel"), expect(unused))] is_shared: bool,
    task: impl Fn(usize) -> Result<T, E> + Sync + Send,
) -> Result<Vec<T>, E> {
    #[cfg(feature = "parallel")]
    if is_shared && count > 1 {
        use rayon::prelude::*;
        return (0..count).into_par_iter().map(task).collect();
    }
    (0..count).map(task).collect()
}

#[cfg(feature = "parallel")]
mod parallel {
    use std::sync::OnceLock;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::Ready;

    struct Walk<F, E> {
        visit: F,
        failure: OnceLock<E>,
    }

    pub(super) fn visit_all<E: Send + Sync>(
        starts: &[usize],
        visit: impl Fn(usize) -> Result<Ready, E> + Sync,
    ) -> Result<(), E> {
        let (walk, taken) = (Walk { visit, failure: OnceLock::new() }, AtomicUsize::new(0));
        rayon::scope(|scope| {
            for _ in 0..rayon::current_num_threads().min(starts.len()) {
                scope.spawn(|scope| {
                    while let Some(&start) = starts.get(taken.fetch_add(1, Ordering::Relaxed)) {
                        walk.follow(scope, start);
                    }
                });
            }
        });
        walk.failure.into_inner().map_or(Ok(()), Err)
    }

    impl<F: Fn(usize) -> Result<Ready, E> + Sync, E: Send + Sync> Walk<F, E> {
        fn follow<'s>(&'s self, scope: &rayon::Scope<'s>, start: usize) {
            let mut next = Some(start);
            while let Some(node) = next.filter(|_| self.failure.get().is_none()) {
                let beside;
                [next, beside] = (self.visit)(node).unwrap_or_else(|failure| {
                    self.failure.get_or_init(|| failure);
                    [None; 2]
                });
                if let Some(beside) = beside {
                    scope.spawn(move |scope| self.follow(scope, beside));
                }
            }
        }
    }
}
