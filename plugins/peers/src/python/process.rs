//! One Python process that runs `bridge.py`.
//!
//! A thread of its own does all the reading and writing, so that the caller never blocks on a pipe
//! and can give up at any moment. That thread also starts the process, because Linux ties the
//! signal for a parent's death to the starting thread, and the caller's thread may end early.

use std::env;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use qprefine::oracle::OracleError;

use super::protocol::Frame;

/// The name and source of each module, after those that it imports. The last is the program.
const MODULES: [(&str, &str); 3] = [
    ("qprefine_calls", include_str!("qprefine_calls.py")),
    ("qprefine_backends", include_str!("qprefine_backends.py")),
    ("__main__", include_str!("bridge.py")),
];

/// The script's first output. Whatever comes earlier was printed while the interpreter started.
const GREETING: &[u8] = b"qprefine bridge\n";

/// How often the limits are looked at. A reply ends the wait at once.
const POLL: Duration = Duration::from_millis(5);

/// How many polls a process that has closed its pipe gets to end by itself, and so to tell why.
const POLLS_TO_EXIT: usize = 20;

const ADVICE: &str = "install Python 3.10 or later, or set QPREFINE_PYTHON to its path";

/// Dropping it kills the process.
pub(crate) struct Process {
    child: Child,
    orders: Sender<Frame>,
    replies: Receiver<Frame>,
    has_replied: bool,
}

impl Process {
    pub(crate) fn start() -> Result<Self, OracleError> {
        let (orders, inbox) = mpsc::channel();
        let (outbox, replies) = mpsc::channel();
        let (report, started) = mpsc::channel();
        let serve = move || {
            let mut child = spawn();
            let pipes = child.as_mut().ok().and_then(|child| child.stdin.take().zip(child.stdout.take()));
            if let (Ok(()), Some((input, output))) = (report.send(child), pipes) {
                // The caller learns of a broken pipe from the closed channel.
                let _ = relay(input, output, &inbox, outbox);
                // This thread's end would kill the process before it has given its own exit status.
                inbox.iter().for_each(drop);
            }
        };
        let no_thread = || OracleError::Failed("cannot start a thread to talk to Python".into());
        thread::Builder::new().name("python".into()).spawn(serve).map_err(|_| no_thread())?;
        Ok(Self { child: started.recv().map_err(|_| no_thread())??, orders, replies, has_replied: false })
    }

    /// The reply to `order`, or `None` if `must_stop` came first. Only after a reply is the process fit for more.
    pub(crate) fn exchange(
        &mut self,
        order: Frame,
        must_stop: impl Fn() -> bool,
    ) -> Result<Option<Frame>, OracleError> {
        self.orders.send(order).map_err(|_| self.obituary())?;
        loop {
            match self.replies.recv_timeout(POLL) {
                Ok(reply) => {
                    self.has_replied = true;
                    return Ok(Some(reply));
                }
                Err(RecvTimeoutError::Disconnected) => return Err(self.obituary()),
                Err(RecvTimeoutError::Timeout) if must_stop() => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    fn obituary(&mut self) -> OracleError {
        let status = (0..POLLS_TO_EXIT).find_map(|_| {
            thread::sleep(POLL);
            self.child.try_wait().ok().flatten()
        });
        let how = status.map_or("closed its output".into(), |status| format!("ended ({status})"));
        let is_suspect = !self.has_replied && status.is_some_and(|status| status.code().is_some());
        let advice = if is_suspect { format!("; {ADVICE}") } else { String::new() };
        OracleError::Failed(format!("Python {how} without an answer{advice}"))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.child.kill().is_ok() {
            let _ = self.child.wait();
        }
    }
}

/// Starts the first interpreter that exists.
fn spawn() -> Result<Child, OracleError> {
    let named = env::var_os("QPREFINE_PYTHON").filter(|name| !name.is_empty());
    let candidates = named.map_or_else(|| vec!["python3".into(), "python".into()], |name| vec![name]);
    // The script comes through the pipe, as it is too long for some systems' command lines. The
    // empty entry of the path is the current folder, whose files must not be imported.
    let bootstrap = format!(
        "import sys; sys.path[:] = filter(None, sys.path); sys.version_info < (3, 10) and sys.exit(1)\n\
         for name, text in [(name, sys.stdin.buffer.read(size)) for name, size in {:?}]: \
         exec(compile(text, name, 'exec'), vars(sys.modules.setdefault(name, type(sys)(name))))",
        MODULES.map(|(name, source)| (name, source.len()))
    );
    let mut faults = Vec::new();
    for interpreter in candidates {
        let mut command = Command::new(&interpreter);
        command.args(["-u", "-c", &bootstrap]).env("PYTHONSAFEPATH", "1").env_remove("PYTHONINSPECT");
        // In a group of its own, the process does not get the terminal's Ctrl-C.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        #[cfg(windows)]
        {
            const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
            std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NEW_PROCESS_GROUP);
        }
        match command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn() {
            Ok(child) => return Ok(child),
            Err(error) => faults.push(format!("cannot run `{}`: {error}", interpreter.display())),
        }
    }
    Err(OracleError::Unsupported(format!("{}; {ADVICE}", faults.join("; "))))
}

/// Carries orders to the process and replies back, until either side is gone.
fn relay(
    mut input: ChildStdin,
    output: ChildStdout,
    orders: &Receiver<Frame>,
    replies: Sender<Frame>,
) -> io::Result<()> {
    MODULES.iter().try_for_each(|(_, source)| input.write_all(source.as_bytes()))?;
    let (mut output, mut line) = (BufReader::new(output), Vec::new());
    while !line.ends_with(GREETING) {
        line.clear();
        if output.read_until(b'\n', &mut line)? == 0 {
            return Ok(());
        }
    }
    for order in orders {
        order.write(&mut input)?;
        replies.send(Frame::read(&mut output)?).map_err(io::Error::other)?;
    }
    Ok(())
}
