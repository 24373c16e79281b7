//! Indexes as numbers and as text.

use rootseal_tree::{Index, IndexError, MAX_SIZE};

use crate::index;

#[test]
fn text_entries_and_positions_name_the_same_leaf() {
    assert_eq!(index("3.1.13").entries(), [3, 1, 13]);
    assert_eq!(Index::from_positions(&[1, 0, 6]), Ok(index("3.1.13")));
    assert_eq!(format!("{:>8}", index("3.1.13")), "  3.1.13");
    assert_eq!(Index::from_positions(&[MAX_SIZE - 1]).unwrap().to_string(), "4294967295");
    assert_eq!(Index::from_positions(&[MAX_SIZE]), Err(IndexError::Position(MAX_SIZE)));
}

#[test]
fn indexes_sort_by_number_from_the_top() {
    assert!(["1", "1.1", "1.9", "1.11", "3.1", "11.1"].map(index).is_sorted_by(|a, b| a < b));
}

#[test]
fn what_is_not_an_index_is_refused() {
    for text in ["", ".", "1.", "1..3", "+1", "-1", " 1", "1,3", "0x1", "٣", "4294967297"] {
        assert_eq!(text.parse::<Index>(), Err(IndexError::Syntax), "{text:?}");
    }
    assert_eq!("1.4".parse::<Index>(), Err(IndexError::Even(4)));
    assert_eq!("0".parse::<Index>(), Err(IndexError::Even(0)));
    assert_eq!("1.1.1.1.1.1.1.1.1".parse::<Index>(), Err(IndexError::Levels(9)));
    assert_eq!(Index::new(&[]), Err(IndexError::Levels(0)));
}
