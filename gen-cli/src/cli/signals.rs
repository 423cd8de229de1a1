//! Ctrl-C and `kill` leave no temporary files.

#[cfg(unix)]
pub fn watch() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    // Without the watcher the program still works, and its next run tidies up.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    std::thread::spawn(move || {
        // Once it is caught, `ulimit -f` makes a write fail as a full disk does.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            voxgen_format::remove_unfinished();
            // Dying of the signal tells a shell to stop its script too.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(windows)]
pub fn watch() {
    /// What Windows itself ends an interrupted program with.
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    // Without the handler the program still works, and its next run tidies up.
    let _ = ctrlc::set_handler(|| {
        voxgen_format::remove_unfinished();
        std::process::exit(STATUS_CONTROL_C_EXIT as i32);
    });
}
