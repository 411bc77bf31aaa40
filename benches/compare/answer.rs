//! Digests of what a command printed, or should print.

use crate::Result;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Answer {
    pub len: u64,
    checksum: u32,
}

impl Answer {
    pub fn push(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        hasher.update(bytes);
        *self = Self { len: self.len + bytes.len() as u64, checksum: hasher.finalize() };
    }

    pub fn repeated(bytes: &[u8], times: u64) -> Self {
        let mut answer = Self::default();
        (0..times).for_each(|_| answer.push(bytes));
        answer
    }

    pub fn count(count: u64) -> Self {
        Self::repeated(format!("{count}\n").as_bytes(), 1)
    }

    /// What `-n` prints for copies of a text of `text_lines` lines, given its `output` for one.
    pub fn numbered(output: &[u8], text_lines: u64, copies: u64) -> Result<Self> {
        let mut lines = Vec::new();
        for line in output.split_inclusive(|&byte| byte == b'\n') {
            let (number, rest) = line.split_at(memchr::memchr(b':', line).ok_or("no line number")?);
            lines.push((str::from_utf8(number)?.parse::<u64>()?, rest));
        }
        let (mut answer, mut digits) = (Self::default(), itoa::Buffer::new());
        for copy in 0..copies {
            let mut output = Vec::with_capacity(output.len());
            for (number, rest) in &lines {
                output.extend_from_slice(digits.format(copy * text_lines + number).as_bytes());
                output.extend_from_slice(rest);
            }
            answer.push(&output);
        }
        Ok(answer)
    }
}
