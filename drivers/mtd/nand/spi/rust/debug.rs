// SPDX-License-Identifier: GPL-2.0

//! The debugfs file: what a bug report needs, from what the driver remembers.

use crate::flash::Flash;
use kernel::{
    mtd::spinand::{
        EccEngine,
        Op, //
    },
    seq_file::SeqFile,
    seq_print, //
};

impl Flash {
    fn print_op(&self, file: &SeqFile, name: &str, op: &Op) {
        let hz = match u32::from(op.max_mhz) * 1_000_000 {
            0 => self.clock,
            ceiling => ceiling.min(self.clock),
        };
        seq_print!(
            file,
            "{name}\t{:02x}h 1-{}-{}, {} dummy clocks, {hz} Hz\n",
            op.opcode,
            op.address_lines as u8,
            op.data_lines as u8,
            op.dummy_clocks
        );
    }

    pub(crate) fn print_params(&self, file: &SeqFile) {
        let (part, paces) = (&self.part, &self.paces);
        let (vendor, model) = (part.vendor.as_str(), part.model.as_str());
        let [manufacturer, device] = part.id.bytes;
        seq_print!(
            file,
            "part\t{vendor} {model}\nid\t{manufacturer:02x} {device:02x}\nclock\t{} Hz\n",
            self.clock
        );
        self.print_op(file, "read", &self.read_op);
        self.print_op(file, "load", &self.load_op);
        self.print_op(file, "update", &self.update_op);
        seq_print!(
            file,
            "loads\t{}\necc\t{}\n\
             sleep\tread {} us, program {} us, erase {} us\n\
             registers\tA0h {:02x}, B0h {:02x}\n",
            if self.split_loads { "split" } else { "whole" },
            match self.engine {
                EccEngine::OnDie => "on-die",
                EccEngine::Host => "host",
                EccEngine::Other => "software or none",
            },
            paces.read.sleep_us(),
            paces.program.sleep_us(),
            paces.erase.sleep_us(),
            self.lock,
            self.normal.into_raw()
        );
        match self.locked_by(self.lock) {
            locked if locked.is_empty() => seq_print!(file, "locked\tnone\n"),
            locked => seq_print!(file, "locked\tblocks {}-{}\n", locked.start, locked.end - 1),
        }
        seq_print!(file, "permanent\tgroups {:#06x}\n", self.permanent);
        for (flips, pages) in self
            .histogram
            .corrected
            .iter()
            .enumerate()
            .take(usize::from(part.ecc.strength) + 1)
        {
            seq_print!(file, "flips {flips}\t{pages}\n");
        }
        seq_print!(file, "uncorrectable\t{}\n", self.histogram.failed);
    }
}
