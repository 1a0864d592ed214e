//! The parent's side: an oracle that forwards to a child, and replaces a child that dies or hangs.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use qprefine::oracle::{Answer, AnyOracle, Info, Oracle, OracleError, Qp, Request, Reuse, Rows};
use qprefine::scalar::{DoubleDouble, Float, Precision};

use super::wire::{Order, Packed, PackedRows, Reply, Task, receive, send};

/// How often the limits are looked at while waiting for the child.
const POLL: Duration = Duration::from_millis(10);

/// How long a child that is told to stop has for sending its best point, before it is killed.
const GRACE: Duration = Duration::from_millis(500);

/// How long a child has for loading its plugin or setting an option.
const SETUP_LIMIT: Duration = Duration::from_secs(60);

/// An oracle that runs in the process of `command`, which must call [`serve`](super::serve).
///
/// The child's standard input is the channel, and what it prints goes to standard error. A solve's
/// time limit and interrupt always hold. After a crash or a kill the next solve starts a new child,
/// with the same options.
pub fn spawn(mut command: Command) -> Result<AnyOracle, OracleError> {
    // In a group of its own, the child does not see the terminal's Ctrl-C.
    command.stdout(io::stderr()).process_group(0);
    let (worker, info, precision) = Worker::start(&mut command, &after(SETUP_LIMIT))?;
    let isolated = Isolated { command, worker: Some(worker), info, options: Vec::new() };
    match precision {
        Precision::F32 => Ok(AnyOracle::new::<f32>(isolated)),
        Precision::F64 => Ok(AnyOracle::new::<f64>(isolated)),
        Precision::F64x2 => Ok(AnyOracle::new::<DoubleDouble>(isolated)),
        _ => Err(OracleError::Unsupported(format!(
            "an oracle in {precision} cannot be isolated, only one in f32, f64 or f64x2"
        ))),
    }
}

fn after(limit: Duration) -> impl Fn() -> bool {
    let start = Instant::now();
    move || start.elapsed() >= limit
}

fn failure(cause: impl std::fmt::Display) -> OracleError {
    OracleError::Failed(format!("the oracle's process {cause}"))
}

struct Isolated {
    command: Command,
    worker: Option<Worker>,
    info: Info,
    options: Vec<(String, String)>,
}

impl Isolated {
    fn forward<F: Float>(
        &mut self,
        qp: &Qp<F>,
        rows: Option<&Rows<F>>,
        request: &Request<'_>,
    ) -> Result<Answer<F>, OracleError> {
        let start = Instant::now();
        let task = Task {
            problem: Packed::new(&qp.convert()),
            rows: rows.map(|rows| PackedRows::new(&rows.convert())),
            reuse: if self.worker.is_some() { request.reuse } else { Reuse::Nothing },
            effort: request.effort,
            working_set: request.working_set.map(<[_]>::to_vec),
            iteration_limit: request.iteration_limit,
            time_limit: request.time_limit,
        };
        let mut limits = *request;
        limits.iteration_limit = None;
        match self.ask(&Order::Solve(Box::new(task)), &|| limits.is_spent(0, start.elapsed()))? {
            Reply::Solved(solved) => Ok(solved.unpack().convert()),
            _ => Err(failure("answered out of turn")),
        }
    }

    fn ask(&mut self, order: &Order, is_due: &dyn Fn() -> bool) -> Result<Reply, OracleError> {
        let mut worker = match self.worker.take() {
            Some(worker) => worker,
            None => {
                let mut worker = Worker::start(&mut self.command, is_due)?.0;
                for (key, value) in self.options.clone() {
                    worker.exchange(Some(&Order::SetOption(key, value)), is_due)?;
                }
                worker
            }
        };
        let reply = worker.exchange(Some(order), is_due)?;
        self.worker = Some(worker);
        if let Reply::Refused(error) = reply { Err(error) } else { Ok(reply) }
    }
}

impl<F: Float> Oracle<F> for Isolated {
    fn info(&self) -> Info {
        self.info.clone()
    }

    fn solve(&mut self, qp: &Qp<F>, request: &Request<'_>) -> Result<Answer<F>, OracleError> {
        self.forward(qp, None, request)
    }

    fn solve_rows(
        &mut self,
        qp: &Qp<F>,
        rows: &Rows<F>,
        request: &Request<'_>,
    ) -> Result<Answer<F>, OracleError> {
        self.forward(qp, Some(rows), request)
    }

    fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        if let Reply::Ready(info, _) =
            self.ask(&Order::SetOption(key.into(), value.into()), &after(SETUP_LIMIT))?
        {
            self.info = info;
        }
        self.options.push((key.into(), value.into()));
        Ok(())
    }
}

/// A living child. Dropping it kills the child.
struct Worker {
    child: Child,
    socket: UnixStream,
}

impl Worker {
    fn start(
        command: &mut Command,
        is_due: &dyn Fn() -> bool,
    ) -> Result<(Self, Info, Precision), OracleError> {
        let launch = |command: &mut Command| {
            let (socket, theirs) = UnixStream::pair()?;
            socket.set_read_timeout(Some(POLL))?;
            socket.set_write_timeout(Some(POLL))?;
            let child = command.stdin(OwnedFd::from(theirs)).spawn();
            // Our copy of the child's end would hide the child's death.
            command.stdin(Stdio::null());
            io::Result::Ok(Self { child: child?, socket })
        };
        let mut worker = launch(command).map_err(|error| failure(format_args!("cannot start: {error}")))?;
        match worker.exchange(None, is_due)? {
            Reply::Ready(info, precision) => Ok((worker, info, precision)),
            Reply::Refused(error) => Err(error),
            Reply::Solved(_) => Err(failure("answered out of turn")),
        }
    }

    /// Sends an order and waits for the reply. After an error the worker is of no more use.
    fn exchange(&mut self, order: Option<&Order>, is_due: &dyn Fn() -> bool) -> Result<Reply, OracleError> {
        let mut line = Line { socket: &self.socket, is_due, due_since: None, has_interrupted: false };
        let reply = order.map_or(Ok(()), |order| send(&mut line, order)).and_then(|()| receive(&mut line));
        reply.map_err(|error| {
            let _ = self.child.kill();
            match self.child.wait() {
                _ if error.kind() == ErrorKind::TimedOut => failure("did not stop in time, and was killed"),
                Ok(status) => failure(format_args!("ended with {status}")),
                Err(_) => failure(format_args!("is lost: {error}")),
            }
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The socket, with reads and writes that give up a grace period after the limit.
struct Line<'a> {
    socket: &'a UnixStream,
    is_due: &'a dyn Fn() -> bool,
    due_since: Option<Instant>,
    has_interrupted: bool,
}

impl Line<'_> {
    fn persist(&mut self, mut attempt: impl FnMut(&mut Self) -> io::Result<usize>) -> io::Result<usize> {
        loop {
            self.due_since = self.due_since.or_else(|| (self.is_due)().then(Instant::now));
            match attempt(self) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                outcome => return outcome,
            }
            if self.due_since.is_some_and(|since| since.elapsed() > GRACE) {
                return Err(ErrorKind::TimedOut.into());
            }
        }
    }
}

impl Read for Line<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.persist(|line| {
            if line.due_since.is_some() && !std::mem::replace(&mut line.has_interrupted, true) {
                send(line.socket, &Order::Interrupt)?;
            }
            line.socket.read(buffer)
        })
    }
}

impl Write for Line<'_> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.persist(|line| line.socket.write(buffer))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
