//! What old peers call "private encrypt" and "public decrypt": v1.5's signature padding around any bytes,
//! with no hash and no `DigestInfo`.

use rand_core::TryCryptoRng;

use super::error::Error;
use super::hash::Hash;
use super::pkcs1_signature as pkcs1;
use super::private::PrivateKey;
use super::public::PublicKey;
use super::scheme::Signing;

impl PublicKey {
    fn permit_bare(&self) -> Result<(), Error> {
        self.usage()
            .permit_signing(Signing::Pkcs1 {
                hash: Hash::default(),
            })
            .map(drop)
    }

    /// The bytes inside `signature`. Without redundancy of their own, they prove little.
    pub(crate) fn recover(&self, signature: &[u8]) -> Result<Vec<u8>, Error> {
        self.permit_bare()?;
        let block = self.publish(&self.apply(&self.block(signature).ok_or(Error::Signature)?));
        let payload = block[1..]
            .splitn(2, |&byte| byte == 0)
            .nth(1)
            .ok_or(Error::Signature)?;
        // As in verifying, the block is made again and compared whole.
        (pkcs1::pad(payload, block.len()).as_ref() == Some(&block))
            .then(|| payload.to_vec())
            .ok_or(Error::Signature)
    }
}

impl PrivateKey {
    pub(crate) fn sign_bare<R: TryCryptoRng + ?Sized>(
        &self,
        payload: &[u8],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        self.public.permit_bare()?;
        let size = self.public.size();
        let block = pkcs1::pad(payload, size).ok_or(Error::MessageTooLong {
            max: size - pkcs1::OVERHEAD,
        })?;
        Ok(self.raw_private_operation(&block, rng)?.to_vec())
    }
}
