//! A whole process's time and memory.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// What a process that succeeded came to.
pub struct Watched {
    /// From its start to its end.
    pub seconds: f64,
    /// The kernel's high-water mark of its resident memory, as last seen before it ended. NaN except on Linux.
    pub peak_bytes: f64,
    /// How many lines it printed.
    pub lines: usize,
    /// The first of them.
    pub first_line: String,
}

/// Runs a command that must succeed, and reads its output through a pipe.
pub fn watch(command: &mut Command) -> Watched {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).spawn().expect("the program starts");
    let id = child.id();
    let watcher = std::thread::spawn(move || {
        let marks = std::iter::from_fn(|| high_water_mark(id));
        marks.inspect(|_| std::thread::sleep(Duration::from_millis(5))).last()
    });
    let mut output = BufReader::with_capacity(1 << 16, child.stdout.take().expect("piped"));
    let mut first_line = String::new();
    let mut lines = output.read_line(&mut first_line).expect("the output is text").min(1);
    while output.skip_until(b'\n').expect("the pipe can be read") > 0 {
        lines += 1;
    }
    assert!(child.wait().expect("the child is ours").success(), "{command:?} failed");
    let seconds = start.elapsed().as_secs_f64();
    Watched {
        seconds,
        peak_bytes: watcher.join().expect("it only reads").unwrap_or(f64::NAN),
        lines,
        first_line,
    }
}

fn high_water_mark(id: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{id}/status")).ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(kib.trim().parse::<f64>().ok()? * 1024.0)
}
