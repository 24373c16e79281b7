// Keccak-f[1600], written out so that the state stays in variables: loops over an array are several times slower.
// Lane n is the 32-bit words `ln` (low) and `hn` (high). The steps and the rotations are those of FIPS 202, section 3.2.

const ROUNDS = 24;

const ROUND_CONSTANTS = new Int32Array(2 * ROUNDS);
for (let round = 0, register = 1; round < ROUNDS; round++) {
  for (let bit = 0; bit < 64; bit = 2 * bit + 1) {
    ROUND_CONSTANTS[2 * round + (bit >> 5)] |= (register & 1) << (bit & 31);
    register = ((register << 1) ^ ((register >> 7) * 0x71)) & 0xff;
  }
}

/** @param {Int32Array} s The 25 lanes, each low word first. */
export function permute(s) {
  let l0 = s[0], l1 = s[2], l2 = s[4], l3 = s[6], l4 = s[8];
  let l5 = s[10], l6 = s[12], l7 = s[14], l8 = s[16], l9 = s[18];
  let l10 = s[20], l11 = s[22], l12 = s[24], l13 = s[26], l14 = s[28];
  let l15 = s[30], l16 = s[32], l17 = s[34], l18 = s[36], l19 = s[38];
  let l20 = s[40], l21 = s[42], l22 = s[44], l23 = s[46], l24 = s[48];
  let h0 = s[1], h1 = s[3], h2 = s[5], h3 = s[7], h4 = s[9];
  let h5 = s[11], h6 = s[13], h7 = s[15], h8 = s[17], h9 = s[19];
  let h10 = s[21], h11 = s[23], h12 = s[25], h13 = s[27], h14 = s[29];
  let h15 = s[31], h16 = s[33], h17 = s[35], h18 = s[37], h19 = s[39];
  let h20 = s[41], h21 = s[43], h22 = s[45], h23 = s[47], h24 = s[49];
  for (let round = 0; round < 2 * ROUNDS; round += 2) {
    // θ: each column's parity, and what its neighbours add to it.
    const pl0 = l0 ^ l5 ^ l10 ^ l15 ^ l20, ph0 = h0 ^ h5 ^ h10 ^ h15 ^ h20;
    const pl1 = l1 ^ l6 ^ l11 ^ l16 ^ l21, ph1 = h1 ^ h6 ^ h11 ^ h16 ^ h21;
    const pl2 = l2 ^ l7 ^ l12 ^ l17 ^ l22, ph2 = h2 ^ h7 ^ h12 ^ h17 ^ h22;
    const pl3 = l3 ^ l8 ^ l13 ^ l18 ^ l23, ph3 = h3 ^ h8 ^ h13 ^ h18 ^ h23;
    const pl4 = l4 ^ l9 ^ l14 ^ l19 ^ l24, ph4 = h4 ^ h9 ^ h14 ^ h19 ^ h24;
    const dl0 = pl4 ^ ((pl1 << 1) | (ph1 >>> 31)), dh0 = ph4 ^ ((ph1 << 1) | (pl1 >>> 31));
    const dl1 = pl0 ^ ((pl2 << 1) | (ph2 >>> 31)), dh1 = ph0 ^ ((ph2 << 1) | (pl2 >>> 31));
    const dl2 = pl1 ^ ((pl3 << 1) | (ph3 >>> 31)), dh2 = ph1 ^ ((ph3 << 1) | (pl3 >>> 31));
    const dl3 = pl2 ^ ((pl4 << 1) | (ph4 >>> 31)), dh3 = ph2 ^ ((ph4 << 1) | (pl4 >>> 31));
    const dl4 = pl3 ^ ((pl0 << 1) | (ph0 >>> 31)), dh4 = ph3 ^ ((ph0 << 1) | (pl0 >>> 31));
    l0 ^= dl0; l1 ^= dl1; l2 ^= dl2; l3 ^= dl3; l4 ^= dl4;
    h0 ^= dh0; h1 ^= dh1; h2 ^= dh2; h3 ^= dh3; h4 ^= dh4;
    l5 ^= dl0; l6 ^= dl1; l7 ^= dl2; l8 ^= dl3; l9 ^= dl4;
    h5 ^= dh0; h6 ^= dh1; h7 ^= dh2; h8 ^= dh3; h9 ^= dh4;
    l10 ^= dl0; l11 ^= dl1; l12 ^= dl2; l13 ^= dl3; l14 ^= dl4;
    h10 ^= dh0; h11 ^= dh1; h12 ^= dh2; h13 ^= dh3; h14 ^= dh4;
    l15 ^= dl0; l16 ^= dl1; l17 ^= dl2; l18 ^= dl3; l19 ^= dl4;
    h15 ^= dh0; h16 ^= dh1; h17 ^= dh2; h18 ^= dh3; h19 ^= dh4;
    l20 ^= dl0; l21 ^= dl1; l22 ^= dl2; l23 ^= dl3; l24 ^= dl4;
    h20 ^= dh0; h21 ^= dh1; h22 ^= dh2; h23 ^= dh3; h24 ^= dh4;
    // ρ and π: each lane turns, and moves.
    const ml0 = l0, mh0 = h0;
    const ml1 = (h6 << 12) | (l6 >>> 20), mh1 = (l6 << 12) | (h6 >>> 20);
    const ml2 = (h12 << 11) | (l12 >>> 21), mh2 = (l12 << 11) | (h12 >>> 21);
    const ml3 = (l18 << 21) | (h18 >>> 11), mh3 = (h18 << 21) | (l18 >>> 11);
    const ml4 = (l24 << 14) | (h24 >>> 18), mh4 = (h24 << 14) | (l24 >>> 18);
    const ml5 = (l3 << 28) | (h3 >>> 4), mh5 = (h3 << 28) | (l3 >>> 4);
    const ml6 = (l9 << 20) | (h9 >>> 12), mh6 = (h9 << 20) | (l9 >>> 12);
    const ml7 = (l10 << 3) | (h10 >>> 29), mh7 = (h10 << 3) | (l10 >>> 29);
    const ml8 = (h16 << 13) | (l16 >>> 19), mh8 = (l16 << 13) | (h16 >>> 19);
    const ml9 = (h22 << 29) | (l22 >>> 3), mh9 = (l22 << 29) | (h22 >>> 3);
    const ml10 = (l1 << 1) | (h1 >>> 31), mh10 = (h1 << 1) | (l1 >>> 31);
    const ml11 = (l7 << 6) | (h7 >>> 26), mh11 = (h7 << 6) | (l7 >>> 26);
    const ml12 = (l13 << 25) | (h13 >>> 7), mh12 = (h13 << 25) | (l13 >>> 7);
    const ml13 = (l19 << 8) | (h19 >>> 24), mh13 = (h19 << 8) | (l19 >>> 24);
    const ml14 = (l20 << 18) | (h20 >>> 14), mh14 = (h20 << 18) | (l20 >>> 14);
    const ml15 = (l4 << 27) | (h4 >>> 5), mh15 = (h4 << 27) | (l4 >>> 5);
    const ml16 = (h5 << 4) | (l5 >>> 28), mh16 = (l5 << 4) | (h5 >>> 28);
    const ml17 = (l11 << 10) | (h11 >>> 22), mh17 = (h11 << 10) | (l11 >>> 22);
    const ml18 = (l17 << 15) | (h17 >>> 17), mh18 = (h17 << 15) | (l17 >>> 17);
    const ml19 = (h23 << 24) | (l23 >>> 8), mh19 = (l23 << 24) | (h23 >>> 8);
    const ml20 = (h2 << 30) | (l2 >>> 2), mh20 = (l2 << 30) | (h2 >>> 2);
    const ml21 = (h8 << 23) | (l8 >>> 9), mh21 = (l8 << 23) | (h8 >>> 9);
    const ml22 = (h14 << 7) | (l14 >>> 25), mh22 = (l14 << 7) | (h14 >>> 25);
    const ml23 = (h15 << 9) | (l15 >>> 23), mh23 = (l15 << 9) | (h15 >>> 23);
    const ml24 = (l21 << 2) | (h21 >>> 30), mh24 = (h21 << 2) | (l21 >>> 30);
    // χ
    l0 = ml0 ^ (~ml1 & ml2); h0 = mh0 ^ (~mh1 & mh2);
    l1 = ml1 ^ (~ml2 & ml3); h1 = mh1 ^ (~mh2 & mh3);
    l2 = ml2 ^ (~ml3 & ml4); h2 = mh2 ^ (~mh3 & mh4);
    l3 = ml3 ^ (~ml4 & ml0); h3 = mh3 ^ (~mh4 & mh0);
    l4 = ml4 ^ (~ml0 & ml1); h4 = mh4 ^ (~mh0 & mh1);
    l5 = ml5 ^ (~ml6 & ml7); h5 = mh5 ^ (~mh6 & mh7);
    l6 = ml6 ^ (~ml7 & ml8); h6 = mh6 ^ (~mh7 & mh8);
    l7 = ml7 ^ (~ml8 & ml9); h7 = mh7 ^ (~mh8 & mh9);
    l8 = ml8 ^ (~ml9 & ml5); h8 = mh8 ^ (~mh9 & mh5);
    l9 = ml9 ^ (~ml5 & ml6); h9 = mh9 ^ (~mh5 & mh6);
    l10 = ml10 ^ (~ml11 & ml12); h10 = mh10 ^ (~mh11 & mh12);
    l11 = ml11 ^ (~ml12 & ml13); h11 = mh11 ^ (~mh12 & mh13);
    l12 = ml12 ^ (~ml13 & ml14); h12 = mh12 ^ (~mh13 & mh14);
    l13 = ml13 ^ (~ml14 & ml10); h13 = mh13 ^ (~mh14 & mh10);
    l14 = ml14 ^ (~ml10 & ml11); h14 = mh14 ^ (~mh10 & mh11);
    l15 = ml15 ^ (~ml16 & ml17); h15 = mh15 ^ (~mh16 & mh17);
    l16 = ml16 ^ (~ml17 & ml18); h16 = mh16 ^ (~mh17 & mh18);
    l17 = ml17 ^ (~ml18 & ml19); h17 = mh17 ^ (~mh18 & mh19);
    l18 = ml18 ^ (~ml19 & ml15); h18 = mh18 ^ (~mh19 & mh15);
    l19 = ml19 ^ (~ml15 & ml16); h19 = mh19 ^ (~mh15 & mh16);
    l20 = ml20 ^ (~ml21 & ml22); h20 = mh20 ^ (~mh21 & mh22);
    l21 = ml21 ^ (~ml22 & ml23); h21 = mh21 ^ (~mh22 & mh23);
    l22 = ml22 ^ (~ml23 & ml24); h22 = mh22 ^ (~mh23 & mh24);
    l23 = ml23 ^ (~ml24 & ml20); h23 = mh23 ^ (~mh24 & mh20);
    l24 = ml24 ^ (~ml20 & ml21); h24 = mh24 ^ (~mh20 & mh21);
    // ι
    l0 ^= ROUND_CONSTANTS[round];
    h0 ^= ROUND_CONSTANTS[round + 1];
  }
  s[0] = l0; s[2] = l1; s[4] = l2; s[6] = l3; s[8] = l4;
  s[10] = l5; s[12] = l6; s[14] = l7; s[16] = l8; s[18] = l9;
  s[20] = l10; s[22] = l11; s[24] = l12; s[26] = l13; s[28] = l14;
  s[30] = l15; s[32] = l16; s[34] = l17; s[36] = l18; s[38] = l19;
  s[40] = l20; s[42] = l21; s[44] = l22; s[46] = l23; s[48] = l24;
  s[1] = h0; s[3] = h1; s[5] = h2; s[7] = h3; s[9] = h4;
  s[11] = h5; s[13] = h6; s[15] = h7; s[17] = h8; s[19] = h9;
  s[21] = h10; s[23] = h11; s[25] = h12; s[27] = h13; s[29] = h14;
  s[31] = h15; s[33] = h16; s[35] = h17; s[37] = h18; s[39] = h19;
  s[41] = h20; s[43] = h21; s[45] = h22; s[47] = h23; s[49] = h24;
}
