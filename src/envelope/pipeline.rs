//! A stream worked on in pieces by several threads, in constant memory.
//!
//! Each thread in turn reads a batch of pieces, works on it alone, and writes it when its turn comes.

use std::io::{self, Read, Write};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};

use zeroize::Zeroizing;

use super::error::Error;
use crate::parallel;
use crate::read_buffer::ReadBuffer;

/// Pieces in a batch: enough to make the turns cheap, few enough to stay in the cache.
const BATCH: usize = 4;
/// More would only wait for the input and the output.
const MAX_THREADS: NonZeroUsize = NonZeroUsize::new(8).unwrap();

struct Source<R> {
    input: R,
    /// The byte past the last batch, which showed that it was not the end.
    ahead: Zeroizing<Option<u8>>,
    batches: u64,
}

impl<R: Read> Source<R> {
    /// Fills all but the last byte of `buffer`; returns the length, and whether the input ends there.
    fn read(&mut self, buffer: &mut [u8]) -> Result<(usize, bool), Error> {
        let mut filled = self.ahead.take().map_or(0, |byte| {
            buffer[0] = byte;
            1
        });
        while filled < buffer.len() {
            match self.input.read(&mut buffer[filled..]) {
                Ok(0) => return Ok((filled, true)),
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::reading(error)),
            }
        }
        *self.ahead = buffer.last().copied();
        Ok((filled - 1, false))
    }
}

struct Sink<W> {
    output: W,
    batches: u64,
    /// The first failure. Nothing is written after it.
    outcome: Result<(), Error>,
}

/// Runs `work` on each piece of `piece_len` bytes, with its number, whether it is the last, and room for
/// `result_len` bytes of result, whose length it returns.
pub(super) fn transform(
    input: impl Read + Send,
    output: impl Write + Send,
    [piece_len, result_len]: [usize; 2],
    threads: NonZeroUsize,
    work: impl Fn(&[u8], u64, bool, &mut [u8]) -> Result<usize, Error> + Sync,
) -> Result<(), Error> {
    let source = Mutex::new(Source {
        input,
        ahead: Zeroizing::new(None),
        batches: 0,
    });
    let (sink, turn, ended) = (
        Mutex::new(Sink {
            output,
            batches: 0,
            outcome: Ok(()),
        }),
        Condvar::new(),
        AtomicBool::new(false),
    );
    parallel::run(threads.min(MAX_THREADS), || {
        let mut pieces = ReadBuffer::zeroed(BATCH * piece_len + 1);
        let mut results = Zeroizing::new(vec![0; BATCH * result_len]);
        while let Ok(mut source) = source.lock()
            && !ended.load(Relaxed)
        {
            let (batch, read) = (source.batches, source.read(&mut pieces));
            source.batches += 1;
            ended.fetch_or(!matches!(read, Ok((_, false))), Relaxed);
            drop(source);

            let mut done = 0;
            let outcome = read.and_then(|(len, ends)| {
                let count = len.div_ceil(piece_len).max(1);
                (0..count).try_for_each(|i| {
                    let piece = &pieces[i * piece_len..len.min((i + 1) * piece_len)];
                    done += work(
                        piece,
                        batch * BATCH as u64 + i as u64,
                        ends && i + 1 == count,
                        &mut results[done..],
                    )?;
                    Ok(())
                })
            });

            // Whatever happens from here, a panic in the caller's writer included, the others wake.
            let _wake = Wake(&turn);
            let Ok(Ok(mut sink)) = sink
                .lock()
                .map(|sink| turn.wait_while(sink, |sink| sink.batches != batch))
            else {
                return;
            };
            if sink.outcome.is_ok() {
                sink.outcome = sink
                    .output
                    .write_all(&results[..done])
                    .map_err(Error::Write)
                    .and(outcome);
            }
            sink.batches += 1;
            ended.fetch_or(sink.outcome.is_err(), Relaxed);
        }
    });
    let Sink {
        mut output,
        outcome,
        ..
    } = sink.into_inner().unwrap_or_else(PoisonError::into_inner);
    outcome.and_then(|()| output.flush().map_err(Error::Write))
}

struct Wake<'a>(&'a Condvar);

impl Drop for Wake<'_> {
    fn drop(&mut self) {
        self.0.notify_all();
    }
}
