//! The result of running one line at the calculator's prompt.

/// How a line ended.
#[derive(Clone, Copy)]
pub enum Ending {
    /// The line ran to its end, and the session goes on.
    Done,
    /// The line asked to end the session.
    Quit,
    /// The line was stopped, and the session is as it was before it.
    #[cfg_attr(not(unix), allow(dead_code))]
    Undone,
}

impl Ending {
    /// Describes a line that ran to its end.
    pub(super) fn of_finished_line(session_goes_on: bool) -> Self {
        if session_goes_on {
            Self::Done
        } else {
            Self::Quit
        }
    }
}
