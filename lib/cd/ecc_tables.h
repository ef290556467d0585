/* What every instance of ecc_template.h shares. */
#pragma once

#include "base/simd.h"
#include "cd/ecc.h"

enum {
    SKEW = 2 * (PIT_ECC_ROWS - 1), /* how far the last row is shifted against the first */
    SKEWED_ROW = SKEW + PIT_ECC_ROW,
    LANE_BYTES = 256,
};

/* The rows that cannot be read where they lie. Each starts SKEW bytes in. */
typedef struct {
    guint8 first[LANE_BYTES], p[2][LANE_BYTES];
} OwnRows;

static guint8 row_mask[LANE_BYTES];
static guint8 weight_bits[8][LANE_BYTES]; /* 0xff where a lane's weight has that bit */
static guint8 third_of_nibbles[2][16];

static gpointer fill_tables(G_GNUC_UNUSED gpointer unused)
{
    memset(row_mask + SKEW, 0xff, PIT_ECC_ROW);
    for (int lane = 0; lane < SKEWED_ROW; lane++) {
        guint8 weight = 1;

        for (int n = (255 + PIT_ECC_DIAGONAL_LENGTH - 1 - lane / 2) % 255; n > 0; n--)
            weight = pit_gf_double(weight);
        for (int bit = 0; bit < 8; bit++)
            weight_bits[bit][lane] = weight >> bit & 1 ? 0xff : 0;
    }
    for (guint8 nibble = 0; nibble < 16; nibble++) {
        third_of_nibbles[0][nibble] = pit_gf_multiply(nibble, PIT_GF_INVERSE_OF_3);
        third_of_nibbles[1][nibble] = pit_gf_multiply((guint8)(nibble << 4), PIT_GF_INVERSE_OF_3);
    }
    return NULL;
}

/* Stores the eight pairs of bytes at `in` from last to first. The includer defines it. */
PIT_INLINE_SIMD void reverse_8_pairs(guint8 *out, const guint8 *in);

/* The lanes hold the diagonals' byte pairs from last to first. */
PIT_INLINE_SIMD void reverse_pairs(guint8 *out, const guint8 *in)
{
    const gsize last = PIT_ECC_DIAGONALS - 16;

    for (gsize at = 0; at < last; at += 16)
        reverse_8_pairs(out + last - at, in + at);
    reverse_8_pairs(out, in + last);
}
