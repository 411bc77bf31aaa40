//! The native part of the Python package. `slpgrep/__init__.py` gives it its public face.

mod errors;
mod job;

use std::io;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use slpgrep::{Level, Syntax, Writer};

use self::errors::to_exception;
use self::job::{Item, Job, Source};

/// How patterns are read. Python gives it as a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings<'py> {
    syntax: String,
    utf8: bool,
    ignore_case: bool,
    whole_word: bool,
    whole_line: bool,
    invert: bool,
    wanted: Vec<Bound<'py, PyBytes>>,
    unwanted: Vec<Bound<'py, PyBytes>>,
    since: Option<String>,
    until: Option<String>,
    time_format: Option<String>,
}

#[pyclass(frozen)]
struct Pattern(slpgrep::Pattern);

#[pymethods]
impl Pattern {
    #[new]
    fn new(py: Python, patterns: &[u8], settings: Settings) -> PyResult<Self> {
        let syntax = match &settings.syntax[..] {
            "basic" => Syntax::Basic,
            "extended" => Syntax::Extended,
            "fixed" => Syntax::Fixed,
            "perl" => Syntax::Perl,
            _ => {
                return Err(PyValueError::new_err(
                    "syntax must be 'basic', 'extended', 'fixed' or 'perl'",
                ));
            }
        };
        let mut builder = slpgrep::Pattern::builder()
            .syntax(syntax)
            .utf8(settings.utf8)
            .ignore_case(settings.ignore_case)
            .whole_word(settings.whole_word)
            .whole_line(settings.whole_line)
            .invert(settings.invert);
        builder = settings.wanted.iter().fold(builder, |all, it| all.and(it.as_bytes()));
        builder = settings.unwanted.iter().fold(builder, |all, it| all.not(it.as_bytes()));
        builder = settings.since.into_iter().fold(builder, |all, it| all.since(it));
        builder = settings.until.into_iter().fold(builder, |all, it| all.until(it));
        builder = settings.time_format.into_iter().fold(builder, |all, it| all.time_format(it));
        let built = py.detach(|| builder.build(patterns));
        built.map(Self).map_err(|error| to_exception(py, &error, None))
    }

    /// Its one item is the count.
    fn count(&self, source: Source, threads: usize) -> PyResult<Job> {
        let pattern = self.0.clone();
        Job::on_input(source, threads, move |input, outlet| {
            Ok(outlet.send(Item::Count(pattern.count(input)?))?)
        })
    }

    fn lines(&self, source: Source, threads: usize) -> PyResult<Job> {
        let pattern = self.0.clone();
        Job::on_input(source, threads, move |input, outlet| {
            pattern.lines(input).try_for_each(|line| Ok(outlet.send(Item::Line(line?))?))
        })
    }
}

/// Its items are the pieces of the text. The first is empty, and tells that the input is open.
#[pyfunction]
fn decompress(source: Source, threads: usize) -> PyResult<Job> {
    Job::on_input(source, threads, |input, outlet| {
        outlet.send(Item::Bytes(Vec::new()))?;
        input.decompress(outlet)
    })
}

/// Its items are the pieces of the archive. It is a job because the library's writer can keep a
/// call waiting for seconds, which would be deaf to Ctrl-C.
#[pyfunction]
fn compress(read: Py<PyAny>, level: &str, threads: usize) -> PyResult<Job> {
    let level = match level {
        "fast" => Level::Fast,
        "default" => Level::Default,
        "best" => Level::Best,
        _ => return Err(PyValueError::new_err("level must be 'fast', 'default' or 'best'")),
    };
    Job::start(Source::Read(read), move |outlet, _| {
        let mut writer = Writer::new(outlet, level).threads(threads);
        io::copy(&mut outlet.file_object(), &mut writer)?;
        writer.finish().map(drop)
    })
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Job, Pattern, compress, decompress};
}
