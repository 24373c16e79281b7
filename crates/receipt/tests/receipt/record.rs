use rootseal_receipt::{Digest, Record, Salt, StreamName, StreamNameError, canonicalize, leaf, leaves};

#[test]
fn vectors_give_their_text_digest_and_leaf() {
    let vectors = crate::vectors("records");
    let cases = vectors["cases"].as_array().unwrap();
    assert!(!cases.is_empty());
    for case in cases {
        let field = |name: &str| case[name].as_str().unwrap();
        let text = canonicalize(field("input")).unwrap();
        assert_eq!(text, field("record"));
        let digest = Record::Text(&text).digest();
        assert_eq!(digest.to_string(), field("digest"));
        let leaf = leaf(&field("stream").parse().unwrap(), &digest, &field("salt").parse().unwrap());
        assert_eq!(Digest(leaf.0).to_string(), field("leaf"));
    }
}

#[test]
fn many_leaves_equal_single_ones() {
    let stream = StreamName::default();
    for count in 0..20 {
        let digests: Vec<_> = (0..count).map(|n| Digest::of(&[n])).collect();
        let salts: Vec<_> = (0..count).map(|n| Salt([n; 16])).collect();
        let single: Vec<_> = digests.iter().zip(&salts).map(|(d, salt)| leaf(&stream, d, salt).0).collect();
        assert_eq!(leaves(&stream, &digests, &salts), single);
    }
}

#[test]
fn stream_names_have_1_to_200_bytes_and_no_controls() {
    assert_eq!(StreamName::default().as_str(), "default");
    assert!(StreamName::new(&"é".repeat(100)).is_ok());
    assert_eq!(StreamName::new(&("é".repeat(100) + "x")), Err(StreamNameError::TooLong(201)));
    assert_eq!(StreamName::new(""), Err(StreamNameError::Empty));
    for control in ['\0', '\n', '\u{1b}', '\u{7f}', '\u{9b}'] {
        assert_eq!(StreamName::new(&format!("a{control}")), Err(StreamNameError::Control(control)));
    }
}

#[test]
fn a_digest_is_exactly_0x_and_64_digits() {
    let digits = "Ab".repeat(32);
    assert_eq!(format!("0x{digits}").parse(), Ok(Digest([0xab; 32])));
    let short = &digits[2..];
    for bad in [format!("0x{short}"), format!("0x0x{short}"), format!("0x0x{digits}"), format!("0xé{short}")]
    {
        assert!(bad.parse::<Digest>().is_err(), "{bad}");
    }
    assert!(digits.parse::<Digest>().is_err());
}
