//! Transforms a stream chunk by chunk, on several threads and in constant memory.
//!
//! Every thread runs the same loop:
//!
//! 1. Lock the input, and read the next *batch*, which is a few chunks. Batches are numbered.
//! 2. Transform the chunks of the batch, holding no lock.
//! 3. Wait until all earlier batches are written, and write this one.
//!
//! The output is therefore in order. If a chunk fails, the results of the chunks before it are
//! still written, and nothing after them.

use std::io::{self, Read, Write};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};

use zeroize::Zeroizing;

use super::error::Error;
use crate::parallel;
use crate::read_buffer::ReadBuffer;

/// The chunks in a batch: enough to make taking turns cheap, and few enough to stay in the cache.
const CHUNKS_PER_BATCH: usize = 4;

/// More threads than this would only wait for the input and the output.
const MAX_THREADS: NonZeroUsize = NonZeroUsize::new(8).unwrap();

/// One chunk of the input.
#[derive(Clone, Copy)]
pub(super) struct Chunk<'a> {
    pub(super) bytes: &'a [u8],
    /// The chunk's position in the stream, counted from 0.
    pub(super) number: u64,
    pub(super) is_last: bool,
}

/// The sizes in bytes of a full chunk, before and after it is transformed.
#[derive(Clone, Copy)]
pub(super) struct ChunkSizes {
    pub(super) input: usize,
    pub(super) output: usize,
}

/// Cuts `input` into chunks, transforms each with `work`, and writes the results to `output`.
///
/// Only the last chunk may be short, and it is empty only if the whole input is. `work` gets a
/// chunk and a buffer of at least `sizes.output` bytes. It puts its result at the start of the
/// buffer, and returns the result's length.
pub(super) fn transform(
    input: impl Read + Send,
    output: impl Write + Send,
    sizes: ChunkSizes,
    threads: NonZeroUsize,
    work: impl Fn(Chunk, &mut [u8]) -> Result<usize, Error> + Sync,
) -> Result<(), Error> {
    let pipeline = Pipeline {
        reader: Mutex::new(BatchReader {
            input,
            lookahead: Zeroizing::new(None),
            next_batch: 0,
        }),
        writer: Mutex::new(BatchWriter {
            output,
            next_batch: 0,
            outcome: Ok(()),
        }),
        batch_written: Condvar::new(),
        is_finished: AtomicBool::new(false),
    };
    parallel::run(threads.min(MAX_THREADS), || {
        pipeline.run_thread(sizes, &work)
    });

    let mut writer = pipeline
        .writer
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner);
    writer.outcome?;
    writer.output.flush().map_err(Error::Write)
}

/// The state that the threads share. A lock is poisoned if the caller's reader or writer panics,
/// and each thread that finds it so stops.
struct Pipeline<R, W> {
    reader: Mutex<BatchReader<R>>,
    writer: Mutex<BatchWriter<W>>,
    /// Wakes the threads that wait for their turn to write.
    batch_written: Condvar,
    /// Set once the input has ended or anything has failed, so that no more is read.
    is_finished: AtomicBool,
}

/// Another thread has panicked while it was writing.
struct PoisonedError;

/// A batch that a thread has read into its buffer.
struct Batch {
    number: u64,
    /// What the read gave. A read error is passed on in order, as any other error is.
    extent: Result<Extent, Error>,
}

/// How much of the input a batch holds.
struct Extent {
    len: usize,
    ends_input: bool,
}

impl<R: Read, W: Write> Pipeline<R, W> {
    /// Runs the loop of one thread.
    fn run_thread(
        &self,
        sizes: ChunkSizes,
        work: &impl Fn(Chunk, &mut [u8]) -> Result<usize, Error>,
    ) {
        // Either buffer may hold plaintext, and both are wiped. The extra byte is for the
        // lookahead.
        let mut input = ReadBuffer::zeroed(CHUNKS_PER_BATCH * sizes.input + 1);
        let mut results = Zeroizing::new(vec![0; CHUNKS_PER_BATCH * sizes.output]);

        while let Some(batch) = self.read_batch(&mut input) {
            let mut results_len = 0;
            let outcome = batch.extent.and_then(|extent| {
                for chunk in chunks_of(&input, batch.number, extent, sizes.input) {
                    results_len += work(chunk, &mut results[results_len..])?;
                }
                Ok(())
            });

            let written = self.write_in_turn(batch.number, &results[..results_len], outcome);
            if written.is_err() {
                return;
            }
        }
    }

    /// Reads the next batch into `buffer`. Returns `None` if there is no more to do.
    fn read_batch(&self, buffer: &mut [u8]) -> Option<Batch> {
        let mut reader = self.reader.lock().ok()?;
        if self.is_finished.load(Relaxed) {
            return None;
        }

        let number = reader.next_batch;
        let extent = reader.read(buffer);
        reader.next_batch += 1;

        // This is set while the lock is held, so that no thread reads past the end.
        let has_more = extent.as_ref().is_ok_and(|extent| !extent.ends_input);
        if !has_more {
            self.is_finished.store(true, Relaxed);
        }
        Some(Batch { number, extent })
    }

    /// Waits for the turn of batch `number`, writes its `results`, and records its `outcome`. If
    /// the outcome is an error, `results` are those of the chunks before the error.
    fn write_in_turn(
        &self,
        number: u64,
        results: &[u8],
        outcome: Result<(), Error>,
    ) -> Result<(), PoisonedError> {
        // However this function ends, even by a panic in the caller's writer, the others must wake.
        let _wake_others = NotifyOnDrop(&self.batch_written);

        let writer = self.writer.lock().map_err(|_| PoisonedError)?;
        let mut writer = self
            .batch_written
            .wait_while(writer, |writer| writer.next_batch != number)
            .map_err(|_| PoisonedError)?;

        if writer.outcome.is_ok() {
            writer.outcome = match writer.output.write_all(results) {
                Ok(()) => outcome,
                Err(error) => Err(Error::Write(error)),
            };
        }
        writer.next_batch += 1;
        if writer.outcome.is_err() {
            self.is_finished.store(true, Relaxed);
        }
        Ok(())
    }
}

/// Cuts the batch in `buffer` into chunks of `chunk_len` bytes. An empty batch has one empty chunk.
fn chunks_of(
    buffer: &[u8],
    batch_number: u64,
    extent: Extent,
    chunk_len: usize,
) -> impl Iterator<Item = Chunk<'_>> {
    let count = extent.len.div_ceil(chunk_len).max(1);
    let first_number = batch_number * CHUNKS_PER_BATCH as u64;
    (0..count).map(move |i| {
        let start = i * chunk_len;
        let end = extent.len.min(start + chunk_len);
        Chunk {
            bytes: &buffer[start..end],
            number: first_number + i as u64,
            is_last: extent.ends_input && i + 1 == count,
        }
    })
}

/// The input, and how far it has been read.
struct BatchReader<R> {
    input: R,
    /// The first byte of the next batch. It was read to learn that the input had not ended.
    lookahead: Zeroizing<Option<u8>>,
    next_batch: u64,
}

impl<R: Read> BatchReader<R> {
    /// Reads a batch into `buffer`, which is one byte longer than a full batch.
    ///
    /// The last chunk must be known as such when it is transformed, even if it is full. So this
    /// tries to read one byte past the batch, and keeps that byte for the next.
    fn read(&mut self, buffer: &mut [u8]) -> Result<Extent, Error> {
        let mut filled = 0;
        if let Some(byte) = self.lookahead.take() {
            buffer[0] = byte;
            filled = 1;
        }

        while filled < buffer.len() {
            match self.input.read(&mut buffer[filled..]) {
                Ok(0) => {
                    return Ok(Extent {
                        len: filled,
                        ends_input: true,
                    });
                }
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::from_read(error)),
            }
        }

        *self.lookahead = buffer.last().copied();
        Ok(Extent {
            len: filled - 1,
            ends_input: false,
        })
    }
}

/// The output, and how far it has been written.
struct BatchWriter<W> {
    output: W,
    /// The number of the batch whose turn it is.
    next_batch: u64,
    /// The first error in the order of the stream. Nothing is written after it.
    outcome: Result<(), Error>,
}

/// Wakes every thread that waits on the condition variable, when dropped.
struct NotifyOnDrop<'a>(&'a Condvar);

impl Drop for NotifyOnDrop<'_> {
    fn drop(&mut self) {
        self.0.notify_all();
    }
}
