//! Runs an oracle in a child process, where a crash or a hang costs one round and not the solve.
//!
//! This guards against faults, not against malice: the child has the rights of its parent.

mod host;
mod wire;

use std::io;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use qprefine::oracle::{AnyOracle, OracleError, Request};

pub use host::spawn;
use wire::{Order, Reply, Solved, Task, receive, send};

/// The child's side of [`spawn`]: answers the parent with `oracle`, or tells it why there is none.
///
/// It ends the process when the parent hangs up, even in the middle of a solve.
pub fn serve(oracle: Result<AnyOracle, OracleError>) -> io::Result<()> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let mut oracle = match oracle {
        Ok(oracle) => oracle,
        Err(error) => return send(&socket, &Reply::Refused(error)),
    };
    let ready = |oracle: &AnyOracle| Reply::Ready(oracle.info(), oracle.precision());
    send(&socket, &ready(&oracle))?;

    let (interrupt, (forward, orders)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let (listener, flag) = (socket.try_clone()?, interrupt.clone());
    std::thread::spawn(move || {
        while let Ok(order) = receive(&listener) {
            flag.store(matches!(order, Order::Interrupt), Ordering::Relaxed);
            let _ = forward.send(order);
        }
        std::process::exit(0);
    });
    for order in orders {
        let reply = match order {
            Order::SetOption(key, value) => oracle.set_option(&key, &value).map(|()| ready(&oracle)),
            Order::Solve(task) => solve(&mut oracle, *task, &interrupt),
            Order::Interrupt => continue,
        };
        send(&socket, &reply.unwrap_or_else(Reply::Refused))?;
    }
    Ok(())
}

fn solve(oracle: &mut AnyOracle, task: Task, interrupt: &AtomicBool) -> Result<Reply, OracleError> {
    let qp = task.problem.unpack().map_err(|error| OracleError::Failed(error.to_string()))?;
    let interrupted = || interrupt.load(Ordering::Relaxed);
    let mut request = Request::default();
    (request.reuse, request.effort, request.working_set) =
        (task.reuse, task.effort, task.working_set.as_deref());
    (request.iteration_limit, request.time_limit) = (task.iteration_limit, task.time_limit);
    request.interrupt = Some(&interrupted);
    let start = Instant::now();
    let mut answer = match task.rows {
        Some(rows) => oracle.solve_rows(&qp, &rows.unpack(), &request)?,
        None => oracle.solve(&qp, &request)?,
    };
    answer.solver_time.get_or_insert(start.elapsed());
    Ok(Reply::Solved(Solved::new(answer)))
}
