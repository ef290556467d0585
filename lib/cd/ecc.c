#include "cd/ecc.h"

#include <string.h>

static guint8 divided_by_3[256];

static gpointer fill_table(G_GNUC_UNUSED gpointer unused)
{
    for (int value = 0; value < 256; value++)
        divided_by_3[value] = pit_gf_multiply((guint8)value, PIT_GF_INVERSE_OF_3);
    return NULL;
}

/* Finds the two bytes that bring both syndromes of each of `count` vectors to zero. */
static void solve(const guint8 *sums, const guint8 *horner, int count, guint8 *parity)
{
    for (int i = 0; i < count; i++) {
        parity[i] = divided_by_3[pit_gf_double(pit_gf_double(horner[i])) ^ sums[i]];
        parity[count + i] = parity[i] ^ sums[i];
    }
}

static void accumulate(const guint8 *values, int count, guint8 *sums, guint8 *horner)
{
    for (int i = 0; i < count; i++) {
        sums[i] ^= values[i];
        horner[i] = pit_gf_double(horner[i]) ^ values[i];
    }
}

static void generate_c(const guint8 *sector, gboolean zero_header, guint8 *parity)
{
    guint8 rows[PIT_ECC_ROWS * PIT_ECC_ROW], *p = rows + PIT_ECC_P_OFFSET - PIT_ECC_START;
    guint8 sums[2][PIT_ECC_ROW] = { 0 }, horner[2][PIT_ECC_ROW] = { 0 };

    memcpy(rows, sector + PIT_ECC_START, PIT_ECC_P_OFFSET - PIT_ECC_START);
    if (zero_header)
        memset(rows, 0, 4);

    for (const guint8 *row = rows; row < p; row += PIT_ECC_ROW)
        accumulate(row, PIT_ECC_ROW, sums[0], horner[0]);
    solve(sums[0], horner[0], PIT_ECC_ROW, p);
    memcpy(parity, p, PIT_ECC_Q_OFFSET - PIT_ECC_P_OFFSET);

    for (int step = 0; step < PIT_ECC_DIAGONAL_LENGTH; step++) {
        guint8 values[PIT_ECC_DIAGONALS];

        for (int diagonal = 0; diagonal < PIT_ECC_DIAGONALS; diagonal += 2)
            memcpy(values + diagonal, rows + pit_ecc_diagonal_offset(diagonal, step), 2);
        accumulate(values, PIT_ECC_DIAGONALS, sums[1], horner[1]);
    }
    solve(sums[1], horner[1], PIT_ECC_DIAGONALS, parity + PIT_ECC_Q_OFFSET - PIT_ECC_P_OFFSET);
}

void pit_ecc_dsp_init(PitEccDsp *dsp, PitCpuLevel level)
{
    static GOnce once = G_ONCE_INIT;

    g_once(&once, fill_table, NULL);
    dsp->generate = generate_c;
    if (PIT_HAS_SIMD && level > PIT_CPU_C)
        pit_ecc_dsp_init_simd(dsp, level);
}

PIT_DEFINE_DISPATCH(PitEccDsp, pit_ecc, pit_ecc_dsp_init)
