/* P and Q parity for one vector width. The includer defines KERNEL(name), TARGET and WIDTH, the
 * type KERNEL(Vector), and KERNEL(twice) and KERNEL(third), which multiply by 2 and divide by 3.
 *
 * Diagonals would need a transpose. Instead each row is loaded two bytes further right than the
 * one above, which lines every diagonal up in at most three lanes; the lanes' weights are put
 * right, and the lanes folded together, once at the end. */

#define Vector    KERNEL(Vector)
#define P_VECTORS ((PIT_ECC_ROW + WIDTH - 1) / WIDTH)
#define Q_VECTORS ((SKEWED_ROW + WIDTH - 1) / WIDTH)

TARGET PIT_ALWAYS_INLINE Vector KERNEL(load)(const guint8 *bytes)
{
    Vector vector;

    memcpy(&vector, bytes, sizeof vector);
    return vector;
}

TARGET PIT_ALWAYS_INLINE void KERNEL(store)(guint8 *bytes, Vector vector)
{
    memcpy(bytes, &vector, sizeof vector);
}

TARGET PIT_ALWAYS_INLINE Vector KERNEL(solve)(Vector sum, Vector horner)
{
    return KERNEL(third)(KERNEL(twice)(KERNEL(twice)(horner)) ^ sum);
}

TARGET PIT_ALWAYS_INLINE void KERNEL(find_p)(const guint8 *rows, OwnRows *own)
{
    Vector sums[P_VECTORS], horner[P_VECTORS];

    for (gsize v = 0; v < P_VECTORS; v++)
        sums[v] = horner[v] = KERNEL(load)(own->first + SKEW + v * WIDTH);
#pragma GCC unroll 23
    for (gsize row = 1; row < PIT_ECC_DATA_ROWS; row++) {
#pragma GCC unroll 6
        for (gsize v = 0; v < P_VECTORS; v++) {
            const Vector bytes = KERNEL(load)(rows + row * PIT_ECC_ROW + v * WIDTH);

            sums[v] ^= bytes;
            horner[v] = KERNEL(twice)(horner[v]) ^ bytes;
        }
    }
    for (gsize v = 0; v < P_VECTORS; v++) {
        const Vector first = KERNEL(solve)(sums[v], horner[v]);

        KERNEL(store)(own->p[0] + SKEW + v * WIDTH, first);
        KERNEL(store)(own->p[1] + SKEW + v * WIDTH, first ^ sums[v]);
    }
}

TARGET PIT_ALWAYS_INLINE void KERNEL(find_q)(const guint8 *rows, const OwnRows *own, guint8 *q)
{
    Vector sums[Q_VECTORS] = { 0 }, horner[Q_VECTORS] = { 0 };
    guint8 lanes[2][LANE_BYTES] = { 0 }, reversed[2][64];

#pragma GCC unroll 26
    for (gsize row = 0; row < PIT_ECC_ROWS; row++) {
        const guint8 *skewed = row == 0                   ? own->first
                               : row >= PIT_ECC_DATA_ROWS ? own->p[row - PIT_ECC_DATA_ROWS]
                                                          : rows + row * PIT_ECC_ROW - SKEW;
#pragma GCC unroll 9
        for (gsize v = 0; v < Q_VECTORS; v++) {
            const gsize at = 2 * row + v * WIDTH;

            horner[v] = KERNEL(twice)(horner[v]);
            if (at + WIDTH > SKEW && at < SKEWED_ROW) {
                const Vector bytes = KERNEL(load)(skewed + at) & KERNEL(load)(row_mask + at);

                sums[v] ^= bytes;
                horner[v] ^= bytes;
            }
        }
    }
#pragma GCC unroll 9
    for (gsize v = 0; v < Q_VECTORS; v++) {
        Vector weighted = { 0 };

#pragma GCC unroll 8
        for (int bit = 7; bit >= 0; bit--)
            weighted =
                KERNEL(twice)(weighted) ^ (horner[v] & KERNEL(load)(weight_bits[bit] + v * WIDTH));

        const Vector first = KERNEL(solve)(sums[v], weighted);
        KERNEL(store)(lanes[0] + v * WIDTH, first);
        KERNEL(store)(lanes[1] + v * WIDTH, first ^ sums[v]);
    }
    for (gsize half = 0; half < 2; half++) {
        for (gsize at = 0; at < PIT_ECC_DIAGONALS; at += WIDTH) {
            const guint8 *lane = lanes[half] + at;
            const Vector folded = KERNEL(load)(lane) ^ KERNEL(load)(lane + PIT_ECC_DIAGONALS) ^
                                  KERNEL(load)(lane + 2UL * PIT_ECC_DIAGONALS);

            KERNEL(store)(reversed[half] + at, folded);
        }
        reverse_pairs(q + half * PIT_ECC_DIAGONALS, reversed[half]);
    }
}

TARGET static void KERNEL(generate)(const guint8 *sector, gboolean zero_header, guint8 *parity)
{
    const guint8 *rows = sector + PIT_ECC_START;
    const gsize skipped = zero_header ? 4 : 0;
    OwnRows own = { 0 };

    for (gsize v = 0; v < P_VECTORS; v++) {
        const Vector keep = KERNEL(load)(row_mask + SKEW - (v == 0 ? skipped : 0));

        KERNEL(store)(own.first + SKEW + v * WIDTH, KERNEL(load)(rows + v * WIDTH) & keep);
    }
    KERNEL(find_p)(rows, &own);
    KERNEL(find_q)(rows, &own, parity + 2UL * PIT_ECC_ROW);
    memcpy(parity, own.p[0] + SKEW, PIT_ECC_ROW);
    memcpy(parity + PIT_ECC_ROW, own.p[1] + SKEW, PIT_ECC_ROW);
}

#undef Q_VECTORS
#undef P_VECTORS
#undef Vector
#undef WIDTH
#undef TARGET
#undef KERNEL
