//! Waveforms that go to disk as they are found, and are read back once, row by row.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const BUFFER_BYTES: usize = 1 << 16;

/// A file with no name, which vanishes with the process. Transients add to it one after another.
#[derive(Clone, Debug)]
pub struct Spool(Arc<Mutex<Tape>>);

#[derive(Debug)]
struct Tape {
    file: BufWriter<File>,
    /// In values.
    length: u64,
    /// The first failure to write. The solver goes on, and whoever reads the rows is told.
    failure: Option<io::Error>,
}

/// One transient's part of a spool.
#[derive(Clone, Debug)]
pub struct Rows {
    spool: Spool,
    start: u64,
    width: usize,
    count: usize,
}

impl Spool {
    pub fn new_in(folder: &Path) -> io::Result<Self> {
        Ok(Self(Arc::new(Mutex::new(Tape {
            file: BufWriter::with_capacity(BUFFER_BYTES, tempfile::tempfile_in(folder)?),
            length: 0,
            failure: None,
        }))))
    }

    fn tape(&self) -> MutexGuard<'_, Tape> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn push(&self, row: impl Iterator<Item = f64>) {
        let tape = &mut *self.tape();
        for value in row {
            tape.length += 1;
            if tape.failure.is_none() {
                tape.failure = tape.file.write_all(&value.to_le_bytes()).err();
            }
        }
    }

    /// The last `count` rows. Before them may lie a failed attempt, or a start that the trace dropped.
    pub(super) fn last(&self, count: usize, width: usize) -> Rows {
        Rows {
            spool: self.clone(),
            start: (self.tape().length).saturating_sub(count as u64 * width as u64),
            width,
            count,
        }
    }
}

impl Rows {
    /// Hands each row to `take`, until that fails. No transient may add to the spool afterwards.
    pub fn read<E>(
        &self,
        mut take: impl FnMut(&[f64]) -> Result<(), E>,
    ) -> io::Result<Result<(), E>> {
        let tape = &mut *self.spool.tape();
        if let Some(failure) = &tape.failure {
            return Err(io::Error::new(failure.kind(), failure.to_string()));
        }
        let offset = self.start * size_of::<f64>() as u64;
        tape.file.seek(SeekFrom::Start(offset))?;
        let mut file = BufReader::with_capacity(BUFFER_BYTES, tape.file.get_ref());
        let mut bytes = vec![[0; size_of::<f64>()]; self.width];
        let mut row = Vec::new();
        for _ in 0..self.count {
            file.read_exact(bytes.as_flattened_mut())?;
            row.clear();
            row.extend(bytes.iter().copied().map(f64::from_le_bytes));
            if let Err(refusal) = take(&row) {
                return Ok(Err(refusal));
            }
        }
        Ok(Ok(()))
    }
}
