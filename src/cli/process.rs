//! Keeps the process within the caps that `ulimit` or a scheduler has set on it.

use std::num::NonZero;
use std::{fs, panic, thread};

use crate::diagnostic::{Diagnostic, Result, Warnings};

/// The address space that glibc's allocator sets aside for each thread.
const THREAD_ARENA: usize = 64 << 20;
/// Threads may take one part in so many of a capped address space.
const THREAD_SHARE: usize = 4;

/// How many threads to start, or zero for one to each core. Too many would leave no address space to work in.
pub fn thread_count(asked: Option<u16>, stack: usize, warnings: &Warnings) -> usize {
    let asked = asked.map(usize::from);
    let Some(bytes) = address_space() else {
        return asked.unwrap_or(0);
    };
    let fitting = (bytes / THREAD_SHARE / (stack + THREAD_ARENA)).max(1);
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    match asked {
        Some(asked) if asked > fitting => warnings.push(Diagnostic::new(format!(
            "only {fitting} of {asked} threads are used, since `ulimit -v` allows {} MB",
            bytes >> 20
        ))),
        None if cores > fitting => {}
        _ => return asked.unwrap_or(0),
    }
    fitting
}

/// Known only on Linux, and only if it is capped.
fn address_space() -> Option<usize> {
    let caps = fs::read_to_string("/proc/self/limits").ok()?;
    let (_, values) = caps.split_once("Max address space")?;
    values.split_whitespace().next()?.parse().ok()
}

/// Does the work on a thread with a stack of this size, whatever `ulimit -s` says.
pub fn with_stack<T: Send>(bytes: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let started = thread::Builder::new()
            .stack_size(bytes)
            .spawn_scoped(scope, work);
        let started =
            started.map_err(|cause| Diagnostic::new(format!("cannot start a thread: {cause}")))?;
        started
            .join()
            .unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}

/// A write past `ulimit -f` then fails as on a full disk. The signal would end the process with half a file left.
pub fn survive_file_size_cap() {
    #[cfg(unix)]
    drop(signal_hook::flag::register(
        signal_hook::consts::SIGXFSZ,
        std::sync::Arc::default(),
    ));
}
