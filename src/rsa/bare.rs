//! *Bare* signatures: the signature padding of PKCS #1 v1.5 around any bytes, with no hash and no
//! `DigestInfo`. Old peers call the two operations "private encrypt" and "public decrypt".

use rand_core::TryCryptoRng;

use super::error::Error;
use super::pkcs1_signature as pkcs1;
use super::private::PrivateKey;
use super::public::PublicKey;
use super::scheme::Usage;

impl PublicKey {
    /// Returns the payload of a signature that has the padding of PKCS #1 v1.5. This proves little
    /// unless the payload has redundancy of its own.
    pub(crate) fn recover(&self, signature: &[u8]) -> Result<Vec<u8>, Error> {
        self.permit_bare()?;
        let block = self.open_signature(signature).ok_or(Error::Signature)?;

        // The block should be `00 ‖ 01 ‖ ff… ‖ 00 ‖ payload`.
        let after_first_byte = &block[1..];
        let separator = after_first_byte
            .iter()
            .position(|&byte| byte == 0)
            .ok_or(Error::Signature)?;
        let payload = &after_first_byte[separator + 1..];

        // As in verifying, the block is made again and compared whole.
        if pkcs1::pad(payload, block.len()).as_ref() != Some(&block) {
            return Err(Error::Signature);
        }
        Ok(payload.to_vec())
    }

    /// Checks that the key may be used for bare signatures. Every restriction is to PSS.
    fn permit_bare(&self) -> Result<(), Error> {
        match self.usage() {
            Usage::Any => Ok(()),
            Usage::Pss | Usage::PssWith { .. } => Err(Error::Restricted),
        }
    }
}

impl PrivateKey {
    /// Makes a signature that holds `payload` itself. `rng` is for blinding.
    pub(crate) fn sign_bare<R: TryCryptoRng + ?Sized>(
        &self,
        payload: &[u8],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        self.public.permit_bare()?;
        let size = self.public.size();
        let Some(block) = pkcs1::pad(payload, size) else {
            let max = size - pkcs1::OVERHEAD;
            return Err(Error::MessageTooLong { max });
        };

        let signature = self.raw_private_operation(&block, rng)?;
        Ok(signature.to_vec())
    }
}
