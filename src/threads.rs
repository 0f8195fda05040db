//! Pools of threads whose stacks are deep enough to simulate on.

use std::{panic, thread};

use rayon::ThreadPoolBuilder;

use crate::diagnostic::{Diagnostic, Result};

/// Unoptimised, the lane kernels are inlined into frames larger than the usual 2 MB stack.
pub const STACK_BYTES: usize = 32 << 20;

/// A count of 0 is one thread for each core.
pub fn builder(count: usize) -> ThreadPoolBuilder {
    ThreadPoolBuilder::new()
        .num_threads(count)
        .stack_size(STACK_BYTES)
}

/// Does the work on a pool of its own, and so asks nothing of the caller's stack or of the global pool.
pub fn on_own_pool<T: Send>(count: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let refuse = |cause: &dyn std::error::Error| {
        Diagnostic::new(format!("cannot start the threads: {cause}"))
    };
    let pool = builder(count).build().map_err(|cause| refuse(&cause))?;
    // A caller that is itself a thread of a pool would take up more of its own jobs while it waited in
    // `install`, and each of those could start another pool. So a plain thread waits in its place.
    thread::scope(|scope| {
        let waiting = thread::Builder::new().spawn_scoped(scope, || pool.install(work));
        let ending = waiting.map_err(|cause| refuse(&cause))?.join();
        ending.unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}
