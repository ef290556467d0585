#include "cd/repair.h"

#include "base/bytes.h"
#include "cd/ecc.h"

enum {
    MAX_VECTOR = PIT_ECC_DIAGONAL_LENGTH + 2,
    /* Each round that helps removes errors; one that only trades them never ends. */
    MAX_ROUNDS = 16,
};

typedef struct {
    guint8 bytes[PIT_SECTOR_SIZE];
    guint8 erased[PIT_SECTOR_SIZE];
} Work;

static guint8 powers[2 * 255], logarithms[256];

static gpointer fill_tables(G_GNUC_UNUSED gpointer unused)
{
    guint8 value = 1;

    for (int i = 0; i < 255; i++, value = pit_gf_double(value)) {
        powers[i] = powers[255 + i] = value;
        logarithms[value] = (guint8)i;
    }
    return NULL;
}

static guint8 divide(guint8 a, guint8 b)
{
    return a ? powers[255 + logarithms[a] - logarithms[b]] : 0;
}

/* Two parity bytes mend one error or two erasures. Returns whether anything changed. */
static gboolean decode_vector(Work *work, const int *offsets, int length)
{
    guint8 sum = 0, weighted = 0;
    int erasures[MAX_VECTOR], n_erased = 0;

    for (int i = 0; i < length; i++) {
        sum ^= work->bytes[offsets[i]];
        weighted = pit_gf_double(weighted) ^ work->bytes[offsets[i]];
        if (work->erased[offsets[i]])
            erasures[n_erased++] = i;
    }
    if (!sum && !weighted) {
        if (n_erased == 0)
            return FALSE;
    } else if (n_erased == 2) {
        const guint8 first = powers[length - 1 - erasures[0]];
        const guint8 second = powers[length - 1 - erasures[1]];
        const guint8 value = divide(weighted ^ pit_gf_multiply(sum, second), first ^ second);

        work->bytes[offsets[erasures[0]]] ^= value;
        work->bytes[offsets[erasures[1]]] ^= value ^ sum;
    } else {
        const int at = sum && weighted ? length - 1 - logarithms[divide(weighted, sum)] : -1;

        /* Among many erasures, a vector looks like one with a single error too often. */
        if (at < 0 || n_erased > 2 || (n_erased == 1 && at != erasures[0]))
            return FALSE;
        work->bytes[offsets[at]] ^= sum;
    }
    for (int i = 0; i < n_erased; i++)
        work->erased[offsets[erasures[i]]] = FALSE;
    return TRUE;
}

static gboolean decode_round(Work *work)
{
    gboolean changed = FALSE;
    int offsets[MAX_VECTOR];

    for (int column = 0; column < PIT_ECC_ROW; column++) {
        for (int row = 0; row < PIT_ECC_ROWS; row++)
            offsets[row] = PIT_ECC_START + row * PIT_ECC_ROW + column;
        changed |= decode_vector(work, offsets, PIT_ECC_ROWS);
    }
    for (int diagonal = 0; diagonal < PIT_ECC_DIAGONALS; diagonal++) {
        for (int step = 0; step < PIT_ECC_DIAGONAL_LENGTH; step++)
            offsets[step] = PIT_ECC_START + pit_ecc_diagonal_offset(diagonal, step);
        offsets[MAX_VECTOR - 2] = PIT_ECC_Q_OFFSET + diagonal;
        offsets[MAX_VECTOR - 1] = PIT_ECC_Q_OFFSET + PIT_ECC_DIAGONALS + diagonal;
        changed |= decode_vector(work, offsets, MAX_VECTOR);
    }
    return changed;
}

static int count_differences(const guint8 *a, const guint8 *b, gsize size)
{
    int count = 0;

    for (gsize i = 0; i < size; i++)
        count += a[i] != b[i];
    return count;
}

/* PlayStation discs have Form 1 sectors whose ECC takes in the header. They are to stay so. */
static void reseal(guint8 *sector, PitSectorKind kind, const guint8 *old_parity)
{
    guint8 over_header[PIT_ECC_SIZE];

    pit_sector_seal(sector, kind);
    pit_ecc()->generate(sector, FALSE, over_header);
    if (count_differences(over_header, old_parity, PIT_ECC_SIZE) <
        count_differences(sector + PIT_ECC_P_OFFSET, old_parity, PIT_ECC_SIZE))
        memcpy(sector + PIT_ECC_P_OFFSET, over_header, PIT_ECC_SIZE);
}

static gboolean repair_as(guint8 *sector, int lba, PitSectorKind kind, const guint8 *c2)
{
    Work work = { 0 };

    memcpy(work.bytes, sector, PIT_SECTOR_SIZE);
    for (int i = PIT_HEADER_END; c2 && i < PIT_SECTOR_SIZE; i++)
        work.erased[i] = (guint8)pit_c2_is_set(c2, i);

    for (int round = 0; round <= MAX_ROUNDS; round++) {
        pit_sector_frame(work.bytes, lba, kind);
        if (pit_sector_kind(work.bytes) == kind &&
            pit_sector_check_edc(work.bytes, kind) == PIT_EDC_GOOD) {
            reseal(work.bytes, kind, sector + PIT_ECC_P_OFFSET);
            memcpy(sector, work.bytes, PIT_SECTOR_SIZE);
            return TRUE;
        }
        if (kind == PIT_SECTOR_FORM1)
            memset(work.bytes + PIT_ADDRESS_OFFSET, 0, PIT_HEADER_END - PIT_ADDRESS_OFFSET);
        if (!decode_round(&work))
            break;
    }
    return FALSE;
}

/* No check of Mode 2 covers the header, so another address may mean another sector's data. One that
 * was wiped along with the sync says nothing either way. */
static gboolean may_belong_elsewhere(const guint8 *sector, int lba)
{
    const guint8 *address = sector + PIT_ADDRESS_OFFSET;
    gboolean is_address = !pit_all_zero(address, 3);

    for (int i = 0; i < 3; i++)
        is_address &= address[i] % 16 < 10 && address[i] / 16 < 10;
    return !pit_sector_has_address(sector, lba) && (is_address || pit_sector_has_sync(sector));
}

static gboolean repair_mode2(guint8 *sector, int lba, const guint8 *c2)
{
    guint8 copy[PIT_SECTOR_SIZE];

    if (may_belong_elsewhere(sector, lba))
        return FALSE;
    /* Form 2 has no ECC, but its EDC can show that only the header is wrong. */
    pit_sector_frame(memcpy(copy, sector, sizeof copy), lba, PIT_SECTOR_FORM2);
    const gboolean is_form2 = pit_sector_kind(copy) == PIT_SECTOR_FORM2 &&
                              pit_sector_check_edc(copy, PIT_SECTOR_FORM2) == PIT_EDC_GOOD;
    /* Zeros are a Form 1 codeword, and whatever was mostly wiped decodes to it. */
    if (!is_form2 && (!repair_as(copy, lba, PIT_SECTOR_FORM1, c2) ||
                      pit_all_zero(copy + PIT_HEADER_END, PIT_ECC_P_OFFSET - PIT_HEADER_END)))
        return FALSE;
    memcpy(sector, copy, sizeof copy);
    return TRUE;
}

gboolean pit_sector_repair(guint8 *sector, int lba, const guint8 *c2)
{
    static GOnce once = G_ONCE_INIT;

    g_once(&once, fill_tables, NULL);
    if (repair_as(sector, lba, PIT_SECTOR_MODE1, c2) || repair_mode2(sector, lba, c2))
        return TRUE;
    /* Drives flag more bytes than are wrong, and sometimes the wrong ones. */
    return c2 &&
           (repair_as(sector, lba, PIT_SECTOR_MODE1, NULL) || repair_mode2(sector, lba, NULL));
}
