//! Turns Ctrl-C into the cancellation of a sweep.

use futures::FutureExt;

use crate::experiment::CancelHandle;

/// Makes Ctrl-C cancel `handle` from now on, instead of ending the process.
///
/// If the signal handler cannot be installed, Ctrl-C still ends the process. That loses no stored
/// run either, so it is not an error.
pub(super) fn cancel_on_ctrl_c(handle: CancelHandle) {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    let Ok(runtime) = builder.enable_all().build() else {
        return;
    };
    let mut cancel_on_signal = Box::pin(async move {
        if tokio::signal::ctrl_c().await.is_ok() {
            handle.cancel();
        }
    });
    // The first poll installs the handler. Polling here ensures that it is in place on return.
    let first_poll = {
        let _context = runtime.enter();
        (&mut cancel_on_signal).now_or_never()
    };
    if first_poll.is_none() {
        std::thread::spawn(move || runtime.block_on(cancel_on_signal));
    }
}
