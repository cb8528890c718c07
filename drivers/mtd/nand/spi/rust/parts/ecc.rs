// SPDX-License-Identifier: GPL-2.0

//! Decoding of the on-die ECC engine's status.

/// The feature register that reports the end of a page read, and with it the ECC status.
pub(crate) const STATUS_REGISTER: u8 = 0xc0;

/// What a status code says about the worst sector of a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EccStatus {
    /// At most this many bits were corrected.
    Flips(u8),
    /// Anything from one bit to [`Ecc::most_estimated`] was corrected. That range straddles the
    /// point at which UBI scrubs, so the flips are counted. The figure is for when none is found.
    Estimated(u8),
    /// This many bits were corrected, unless the chip is a weaker part with the same ID, on which
    /// the code means a failure. Only a raw reading of the page tells.
    Disputed(u8),
    /// The data is bad, or the code is reserved.
    Failed,
}

/// Adjacent bits of a feature register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) register: u8,
    pub(crate) mask: u8,
}

impl Field {
    pub(crate) const NONE: Self = Self::status(0);

    const fn status(mask: u8) -> Self {
        Self {
            register: STATUS_REGISTER,
            mask,
        }
    }
}

/// A status code of up to four bits, `high` above `low`, and the meaning of each value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decoder {
    pub(crate) high: Field,
    pub(crate) low: Field,
    pub(crate) statuses: [EccStatus; 16],
}

impl Decoder {
    /// Two bits that mean clean, corrected, failed, and corrected with nothing to spare. Half the
    /// strength is the estimate that Etron's own CASN page gives.
    pub(crate) const fn coarse(strength: u8) -> Self {
        Self::new(
            0x30,
            &[
                (0b00, EccStatus::Flips(0)),
                (0b01, EccStatus::Estimated(strength / 2)),
                (0b11, EccStatus::Flips(strength)),
            ],
        )
    }

    /// Two bits with a single code for corrected data. That has to count as the limit.
    pub(crate) const fn single(strength: u8) -> Self {
        Self::new(
            0x30,
            &[
                (0b00, EccStatus::Flips(0)),
                (0b01, EccStatus::Flips(strength)),
            ],
        )
    }

    /// Decodes these bits of the status register. A code that is not listed has failed.
    pub(crate) const fn new(mask: u8, good: &[(usize, EccStatus)]) -> Self {
        let mut statuses = [EccStatus::Failed; 16];
        let mut i = 0;
        while i < good.len() {
            statuses[good[i].0 % statuses.len()] = good[i].1;
            i += 1;
        }
        Self {
            high: Field::NONE,
            low: Field::status(mask),
            statuses,
        }
    }

    /// The register besides the status register that holds part of the code, if any.
    pub(crate) fn extra_register(&self) -> Option<u8> {
        [self.high.register, self.low.register]
            .into_iter()
            .find(|&register| register != STATUS_REGISTER)
    }

    /// `extra` is the value of [`Self::extra_register`].
    pub(crate) fn decode(&self, status: u8, extra: u8) -> EccStatus {
        let bits = |field: Field| {
            let in_status = field.register == STATUS_REGISTER;
            let value = if in_status { status } else { extra };
            usize::from(value & field.mask) >> field.mask.trailing_zeros()
        };
        let code = (bits(self.high) << self.low.mask.count_ones()) | bits(self.low);
        self.statuses
            .get(code)
            .copied()
            .unwrap_or(EccStatus::Failed)
    }
}

/// A part's on-die ECC engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ecc {
    /// The bits that it corrects in a sector.
    pub(crate) strength: u8,
    /// The data bytes in a sector.
    pub(crate) step: usize,
    /// The datasheet forbids switching it off.
    pub(crate) always_on: bool,
    pub(crate) decoder: Decoder,
}

impl Ecc {
    /// An engine for 512-byte sectors that may be switched off.
    pub(crate) const fn new(strength: u8, decoder: Decoder) -> Self {
        Self {
            strength,
            step: 512,
            always_on: false,
            decoder,
        }
    }

    /// The most flips that [`EccStatus::Estimated`] can stand for.
    pub(crate) fn most_estimated(&self) -> u8 {
        let limit = [EccStatus::Flips, EccStatus::Disputed].map(|status| status(self.strength));
        let limit_has_a_code = self.decoder.statuses.iter().any(|s| limit.contains(s));
        self.strength - u8::from(limit_has_a_code)
    }

    /// Names what makes the description impossible, if anything does.
    pub(crate) const fn flaw(&self) -> Option<&'static str> {
        if self.strength == 0 || self.strength > 24 {
            return Some("ECC strength");
        }
        if self.step != 512 && self.step != 1024 {
            return Some("ECC step size");
        }
        let bits = u16::from_be_bytes([self.decoder.high.mask, self.decoder.low.mask]).count_ones();
        if bits == 0 || bits > 4 {
            return Some("ECC status mask");
        }
        let mut clean = false;
        let mut failed = false;
        let mut code = 0;
        while code < 1 << bits {
            match self.decoder.statuses[code] {
                EccStatus::Flips(0) => clean = true,
                EccStatus::Failed => failed = true,
                EccStatus::Flips(n) if n <= self.strength => {}
                EccStatus::Estimated(n) if 0 < n && n < self.strength && !self.always_on => {}
                EccStatus::Disputed(n) if n <= self.strength && !self.always_on => {}
                _ => return Some("ECC flip count"),
            }
            code += 1;
        }
        match (clean, failed) {
            (false, _) => Some("ECC no-error value"),
            (_, false) => Some("ECC uncorrectable value"),
            _ => None,
        }
    }
}
