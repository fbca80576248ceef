//! The exit status.

use std::process::ExitCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Success = 0,
    /// A fit failed, or some of several series have no result.
    Failed = 1,
    /// The input or the usage is at fault.
    BadInput = 2,
}

impl Exit {
    pub(crate) fn failed_if(failed: bool) -> Exit {
        if failed { Exit::Failed } else { Exit::Success }
    }

    /// The status of a command that this error stopped.
    pub(crate) fn after(error: &anyhow::Error) -> Exit {
        match error.downcast_ref::<analysis::Error>() {
            Some(error) if error.is_failed_fit() => Exit::Failed,
            _ => Exit::BadInput,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> ExitCode {
        ExitCode::from(exit as u8)
    }
}
