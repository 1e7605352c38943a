//! Ctrl-C ends a run as an error would, so that temporary files are removed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

pub const EXIT_STATUS: u8 = 130;

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// A second signal ends the program at once.
pub fn watch() {
    for signal in [SIGINT, SIGTERM] {
        // Without the handlers the signal kills the program, which leaves final names intact too.
        let _ = flag::register_conditional_shutdown(signal, EXIT_STATUS.into(), REQUESTED.clone());
        let _ = flag::register(signal, REQUESTED.clone());
    }
}

pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
