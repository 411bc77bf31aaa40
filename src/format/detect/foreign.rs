//! Compressors that we know by their signatures, and do not read.

/// The offset of a signature, its bytes, and the format's name.
const SIGNATURES: &[(usize, &[u8], &str)] = &[
    (0, b"\x1f\x1e", "pack"),
    (0, b"\x1f\x9e", "freeze"),
    (0, b"\x1f\x9f", "freeze"),
    (0, b"\x1f\xa0", "SCO compress -H"),
    (0, b"\xff\x1f", "compact"),
    (0, b"7z\xbc\xaf\x27\x1c", "7z"),
    (0, b"Rar!\x1a\x07", "rar"),
    (0, b"\x89LZO\0\r\n\x1a\n", "lzop"),
    (0, b"LRZI\0", "lrzip"),
    (0, b"RZIP\x02", "rzip"),
    (0, b"7kSt\xa0\x31\x83\xd3", "zpaq"),
    (0, b"zPQ\x01", "zpaq"),
    (0, b"zPQ\x02", "zpaq"),
    (0, b"BZ0", "bzip 0.21"),
    (0, b"BZ3v1", "bzip3"),
    (0, b"\x1e\xb5\x2f\xfd", "zstd 0.1"),
    (0, b"\xfd\x2f\xb5\x1e", "zstd 0.1"),
    (0, b"\x22\xb5\x2f\xfd", "zstd 0.2"),
    (0, b"\x23\xb5\x2f\xfd", "zstd 0.3"),
    (0, b"\x24\xb5\x2f\xfd", "zstd 0.4"),
    (0, b"\0ZCK1", "zchunk"),
    (0, b"\x05\x22\x4d\x18", "lz5"),
    (0, b"\x06\x22\x4d\x18", "lizard"),
    (0, b"mozLz40\0", "Mozilla's lz4"),
    (0, b"LZ4Block", "lz4-java"),
    (0, b"bv41", "Apple's lz4"),
    (0, b"bvx1", "lzfse"),
    (0, b"bvx2", "lzfse"),
    (0, b"bvxn", "lzfse"),
    (0, b"\x82SNAPPY\0", "snappy-java"),
    (0, b"\xff\x06\0\0S2sTwO", "S2"),
    (0, b"ZV\x01", "lzf"),
    (0, b"bsc1", "bsc"),
    (0, b"KANZ", "kanzi"),
    (0, b"\x8f\xaf\xac\x84", "PPMd"),
    (0, b"\xce\xb2\xcf\x81", "framed brotli"),
    (0, b"SZDD\x88\xf0\x27\x33", "Microsoft compress"),
    (0, b"KWAJ\x88\xf0\x27\xd1", "Microsoft compress"),
    (0, b"MSCF\0\0\0\0", "cab"),
    (0, b"MSWIM\0\0\0", "wim"),
    (0, b"hsqs", "squashfs"),
    (0, b"xar!\0", "xar"),
    (0, b"\xed\xab\xee\xdb", "rpm"),
    (0, b"SIT!", "StuffIt"),
    (0, b"StuffIt (c)", "StuffIt"),
    (2, b"-lh5-", "lha"),
    (2, b"-lh6-", "lha"),
    (2, b"-lh7-", "lha"),
    (7, b"**ACE**", "ace"),
    (20, b"\xdc\xa7\xc4\xfd", "zoo"),
];

/// The name of the format that `start` has the signature of. It says nothing of text.
pub(super) fn name(start: &[u8]) -> Option<&'static str> {
    // arj's signature is two bytes, so the type of its first header must agree too.
    if let [0x60, 0xea, _, 0..=10, _, _, _, _, _, _, 2, ..] = start {
        return Some("arj");
    }
    let is_there = |at: usize, magic| start.get(at..).is_some_and(|rest| rest.starts_with(magic));
    SIGNATURES.iter().find(|&&(at, magic, _)| is_there(at, magic)).map(|&(.., name)| name)
}
