//! The `corepath` binary: the library's command, with a faster allocator.

use std::{env, process::ExitCode};

use libmimalloc_sys::{mi_option_set, mi_option_t, mi_option_use_numa_nodes};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The bindings do not name this option. In `mimalloc.h` it comes just before one that they do.
const PURGE_DELAY: mi_option_t = mi_option_use_numa_nodes - 1;

fn main() -> ExitCode {
    // By default the allocator keeps what large requests have freed, which counts against a memory cap.
    let serves = env::args_os()
        .nth(1)
        .is_some_and(|command| command == "serve");
    if serves && env::var_os("MIMALLOC_PURGE_DELAY").is_none() {
        // SAFETY: setting an option is not thread-safe, and no other thread exists yet.
        unsafe { mi_option_set(PURGE_DELAY, 0) };
    }
    corepath::run()
}
