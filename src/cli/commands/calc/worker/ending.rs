//! How a line ended.

#[derive(Clone, Copy)]
pub enum Ending {
    Done,
    Quit,
    /// It was stopped, and has changed nothing.
    #[cfg_attr(not(unix), allow(dead_code))]
    Undone,
}

impl Ending {
    pub(super) fn of(goes_on: bool) -> Self {
        if goes_on { Self::Done } else { Self::Quit }
    }
}
