//! Writes to the standard streams without the panic that `println!` gives on a closed pipe.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

use voxgen_format::text::printable;

/// Writes a labelled line to standard error. Text from a world or a stream cannot steer the terminal.
pub fn report(label: &str, message: impl Display) {
    // If standard error is gone, there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{label}: {}", printable(message));
}

/// Tells of a trouble that the viewer carries on through.
pub fn warn(message: impl Display) {
    report("warning", message);
}

/// Writes over the last such line, on a terminal only.
pub fn progress(message: impl Display, is_last: bool) {
    if io::stderr().is_terminal() {
        let _ = write!(io::stderr(), "\r{message}{}", if is_last { "\n" } else { "" });
    }
}

/// Writes a line to standard output. Returns `false` if its reader has gone.
pub fn print(line: impl Display) -> io::Result<bool> {
    match writeln!(io::stdout(), "{}", printable(line)) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
        written => written.map(|()| true),
    }
}
