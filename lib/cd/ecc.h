/* The Reed-Solomon product code of a data sector (ECMA-130, annex A).
 *
 * From byte 12 on, a sector is 26 rows of 86 bytes; the last two rows are P, the parity of each
 * column. Q is the parity of 52 diagonals, which step one row down and two bytes right. */
#pragma once

#include "base/cpu.h"

enum {
    PIT_ECC_START = 12,
    PIT_ECC_ROW = 86,
    PIT_ECC_DATA_ROWS = 24,
    PIT_ECC_ROWS = 26,
    PIT_ECC_DIAGONALS = 52,
    PIT_ECC_DIAGONAL_LENGTH = 43,
    PIT_ECC_P_OFFSET = 2076,
    PIT_ECC_Q_OFFSET = 2248,
    PIT_ECC_SIZE = 276,
};

typedef struct {
    /* Computes P and Q from bytes 12 to 2075 of `sector` into the PIT_ECC_SIZE bytes at `parity`,
     * which may be the sector's own. Form 1 takes the four header bytes as zero. */
    void (*generate)(const guint8 *sector, gboolean zero_header, guint8 *parity);
} PitEccDsp;

void pit_ecc_dsp_init(PitEccDsp *dsp, PitCpuLevel level);
void pit_ecc_dsp_init_simd(PitEccDsp *dsp, PitCpuLevel level);
const PitEccDsp *pit_ecc(void);

/* Where element `step` of a diagonal lies, counted from PIT_ECC_START. */
static inline int pit_ecc_diagonal_offset(int diagonal, int step)
{
    return (diagonal / 2 + step) % PIT_ECC_ROWS * PIT_ECC_ROW + 2 * step + diagonal % 2;
}

/* Multiplies by the generator of GF(2^8) modulo 0x11d. */
static inline guint8 pit_gf_double(guint8 value)
{
    return (guint8)(value << 1 ^ (value & 0x80 ? 0x1d : 0));
}

static inline guint8 pit_gf_multiply(guint8 a, guint8 b)
{
    guint8 product = 0;

    for (; b; b >>= 1, a = pit_gf_double(a))
        product ^= b & 1 ? a : 0;
    return product;
}

#define PIT_GF_INVERSE_OF_3 0xf4
