//! The library's errors as Python's exceptions.

use std::path::Path;

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use slpgrep::{Error, ErrorKind};

pyo3::import_exception!(slpgrep._errors, DamagedError);
pyo3::import_exception!(slpgrep._errors, PatternError);

pub(crate) fn to_exception(py: Python, error: &Error, path: Option<&Path>) -> PyErr {
    if let Some((pattern, offset)) = error.pattern_fault() {
        return PatternError::new_err((
            error.to_string(),
            PyBytes::new(py, pattern).unbind(),
            offset,
        ));
    }
    let message = path.map_or_else(|| error.to_string(), |path| format!("{path:?}: {error}"));
    match (error.kind(), error.as_io().and_then(|error| error.raw_os_error())) {
        // Python picks the subclass, such as `FileNotFoundError`.
        (_, Some(code)) => {
            PyOSError::new_err((code, error.to_string(), path.map(|it| it.as_os_str().to_owned())))
        }
        (ErrorKind::Io, _) => PyOSError::new_err(message),
        (ErrorKind::Damaged, _) => DamagedError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
