//! Keccak-f[1600], written once for any number of states side by side.
//!
//! Everything here is inlined into a back end's entry point, and so compiled with its CPU features. A closure
//! would not inherit them, which is why loops over the state are unrolled by macro.

/// The same 64-bit word of `N` independent states.
pub(super) trait Lanes<const N: usize>: Copy {
    fn from_words(words: [u64; N]) -> Self;
    fn to_words(self) -> [u64; N];
    fn xor(self, other: Self) -> Self;
    /// `self & !other`
    fn and_not(self, other: Self) -> Self;
    /// `bits` is below 64, and a constant once inlined.
    fn rotate_left(self, bits: u32) -> Self;

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self::from_words([word; N])
    }

    #[inline(always)]
    fn xor3(self, b: Self, c: Self) -> Self {
        self.xor(b.xor(c))
    }

    /// `self ^ (!b & c)`
    #[inline(always)]
    fn chi(self, b: Self, c: Self) -> Self {
        self.xor(c.and_not(b))
    }
}

/// The word at (x, y) is at `x + 5 * y`.
pub(super) type State<L> = [L; 25];

/// The round constants of FIPS 202, from its shift register (Algorithm 5).
const ROUND_CONSTANTS: [u64; 24] = {
    let mut constants = [0; 24];
    let mut register = 1u8;
    let mut t = 0;
    while t < 24 * 7 {
        constants[t / 7] |= (register as u64 & 1) << ((1 << (t % 7)) - 1);
        register = (register << 1) ^ ((register >> 7) * 0x71);
        t += 1;
    }
    constants
};

/// The rotation of each word (FIPS 202, Algorithm 2).
const RHO: [u32; 25] = {
    let mut offsets = [0; 25];
    let (mut x, mut y, mut t) = (1, 0, 0);
    while t < 24 {
        offsets[x + 5 * y] = (t + 1) * (t + 2) / 2 % 64;
        (x, y, t) = (y, (2 * x + 3 * y) % 5, t + 1);
    }
    offsets
};

/// An array of `$value` for `$i` from 0 to 4.
macro_rules! five {
    ($i:ident => $value:expr) => {
        five!($i => $value; 0 1 2 3 4)
    };
    ($i:ident => $value:expr; $($n:literal)*) => {
        [$({ let $i: usize = $n; $value }),*]
    };
}

#[inline(always)]
pub(super) fn permute<const N: usize, L: Lanes<N>>(state: &mut State<L>) {
    // Outside the loop, the first round can skip words known to be zero and the last those never read.
    let mut other = *state;
    round(state, &mut other, ROUND_CONSTANTS[0]);
    for &[first, second] in ROUND_CONSTANTS[1..23].as_chunks().0 {
        round(&other, state, first);
        round(state, &mut other, second);
    }
    round(&other, state, ROUND_CONSTANTS[23]);
}

#[inline(always)]
fn round<const N: usize, L: Lanes<N>>(from: &State<L>, to: &mut State<L>, constant: u64) {
    let parity = five!(x => from[x].xor3(from[x + 5], from[x + 10]).xor3(from[x + 15], from[x + 20]));
    // Joining these in each word's own three-way XOR saves five instructions, but spills AVX-512's registers.
    let effect = five!(x => parity[(x + 4) % 5].xor(parity[(x + 1) % 5].rotate_left(1)));
    // A row at a time, so that few words are live: θ, ρ and π gather it, and χ mixes it.
    five!(y => {
        let row = five!(x => {
            let column = (x + 3 * y) % 5;
            let source = column + 5 * x;
            from[source].xor(effect[column]).rotate_left(RHO[source])
        });
        five!(x => to[x + 5 * y] = row[x].chi(row[(x + 1) % 5], row[(x + 2) % 5]));
    });
    to[0] = to[0].xor(L::splat(constant));
}
