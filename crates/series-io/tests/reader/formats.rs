//! Workbooks, archives and encodings.

use std::io::Write;

use series_io::*;

use crate::faults::fault;
use crate::{check, file, read, read_with, refusal};

fn gzip(bytes: &[u8], times: usize) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap().repeat(times)
}

#[test]
fn each_format_is_read_or_names_its_feature() {
    let other = |name: &str| std::fs::read(format!("../../fixtures/formats/{name}")).unwrap();
    for (feature, is_on, bytes) in [
        ("zip", cfg!(feature = "zip"), fault("prices.csv.zip")),
        ("gzip", cfg!(feature = "gzip"), gzip(file("clean.csv").as_bytes(), 1)),
        ("parquet", cfg!(feature = "parquet"), fault("prices.parquet")),
        ("parquet", cfg!(feature = "parquet"), other("tokyo-zstd.parquet")),
        ("parquet", cfg!(feature = "parquet"), other("tokyo-arrow.parquet")),
        ("xls", cfg!(feature = "xls"), other("prices.xls")),
        ("ods", cfg!(feature = "ods"), other("prices.ods")),
    ] {
        if is_on {
            check(read(&bytes).unwrap(), feature);
            assert!(read(&bytes[..bytes.len() / 2]).is_err(), "{feature}");
        } else {
            assert!(refusal(bytes).contains(&format!("feature `{feature}`")));
        }
    }
}

#[test]
#[cfg(feature = "gzip")]
fn limits_apply_to_the_unpacked_size() {
    let bomb = gzip(&[b'1'; 1 << 20], (MAX_BYTES >> 20) + 1);
    assert!(matches!(read(bomb), Err(Error::TooLarge { what: "bytes when unpacked", .. })));
}

#[test]
fn another_format_is_named_with_the_way_out() {
    for (bytes, name) in [
        (&b"BZh91AY&SY\0\x01"[..], "bzip2"),
        (b"%PDF-1.7", "PDF"),
        (b"ARROW1\0\0", "Feather"),
        (b"{\"close\": [1, 2]}", "JSON"),
        (b"<?xml version=\"1.0\"?>", "XML"),
    ] {
        assert!(refusal(bytes).contains(name), "{name}");
    }
}

#[test]
fn a_code_page_is_told_from_the_header_or_stated() {
    for (encoding, header) in [
        (encoding_rs::GBK, "日期,收盘价"),
        (encoding_rs::BIG5, "日期,收盤價"),
        (encoding_rs::SHIFT_JIS, "日付,終値"),
        (encoding_rs::EUC_KR, "날짜,종가"),
        (encoding_rs::WINDOWS_1251, "Дата,Цена"),
        (encoding_rs::WINDOWS_1252, "Date,Clôture"),
    ] {
        let text = file("clean.csv").replace("date,close", header);
        let bytes = encoding.encode(&text).0;
        for options in [Options::new(), Options::new().encoding(encoding.name())] {
            assert!(header.ends_with(&read_with(&bytes, &options).unwrap().name), "{header}");
        }
        assert!(read_with(&bytes, &Options::new().encoding("utf-8")).is_err());
    }
}
