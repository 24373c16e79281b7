use std::io;

/// Why a workbook could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WorkbookError {
    /// The file is encrypted.
    #[error("the workbook is encrypted; save a copy without a password")]
    Encrypted,
    /// The file is something else under an xlsx name.
    #[error("this is {0}, not an xlsx workbook; save it as xlsx or CSV")]
    OtherFormat(&'static str),
    /// The file is truncated or malformed.
    #[error("the workbook is damaged or incomplete ({}); copy or save it again", .0.escape_debug())]
    Damaged(String),
    /// The file passes a stated limit.
    #[error("the workbook passes the limit of {0}; split it or save it as CSV")]
    Limit(&'static str),
    /// Several visible sheets hold cells.
    #[error("several sheets hold data: {0}; choose one")]
    SeveralSheets(String),
    /// No visible sheet holds a cell, and some are hidden.
    #[error("no visible sheet holds data; choose a hidden one: {0}")]
    OnlyHidden(String),
    /// The sheet that was asked for is not there.
    #[error("there is no sheet {wanted:?}; choose one of {sheets}")]
    NoSuchSheet {
        /// The name or number asked for.
        wanted: String,
        /// The sheets that there are.
        sheets: String,
    },
    /// A formula was saved without its result.
    #[error("the formula has no stored result; open the workbook in a spreadsheet program and save it")]
    NoResult,
    /// A fault inside one sheet.
    #[error("sheet {sheet:?}, {place}: {cause}")]
    InSheet {
        /// The sheet's name.
        sheet: String,
        /// The cell or row.
        place: String,
        /// What is wrong there.
        cause: Box<WorkbookError>,
    },
    /// A formula was saved with 0 or an empty text in the place of its result.
    #[error(
        "the formula's stored result is a placeholder, not calculated; open the workbook in a spreadsheet program, \
         recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it"
    )]
    Placeholder,
}

pub(super) type Result<T> = std::result::Result<T, WorkbookError>;

/// Keeps the message short, as it may quote the file.
pub(super) fn damaged(cause: impl ToString) -> WorkbookError {
    WorkbookError::Damaged(cause.to_string().chars().take(200).collect())
}

/// Carries a limit through the XML reader, which passes on only I/O errors.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Exceeded(pub(super) &'static str);

pub(super) fn unreadable(error: &io::Error) -> WorkbookError {
    match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(Exceeded(limit)) => WorkbookError::Limit(limit),
        None => damaged(error),
    }
}
