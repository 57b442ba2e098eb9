//! SSH's encoding (RFC 4251, 5): words of four bytes, and strings that each start with their length.

#[derive(Clone, Copy)]
pub(crate) struct Wire<'a>(pub(crate) &'a [u8]);

impl<'a> Wire<'a> {
    pub(crate) fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    pub(crate) fn word(&mut self) -> Option<u32> {
        Some(u32::from_be_bytes(self.bytes(4)?.try_into().ok()?))
    }

    pub(crate) fn string(&mut self) -> Option<&'a [u8]> {
        let len = self.word()?;
        self.bytes(len.try_into().ok()?)
    }

    pub(crate) fn strings<const N: usize>(&mut self) -> Option<[&'a [u8]; N]> {
        (0..N)
            .map(|_| self.string())
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok()
    }
}
