#include "codec/ecm_search.h"

#include "base/bytes.h"
#include "cd/edc.h"

enum {
    /* What each form's EDC covers, and the EDC itself. Over those, a right EDC comes to zero. */
    FORM1_SPAN = 2060,
    FORM2_SPAN = PIT_MODE2_SIZE,
    /* Up to here, sliding both EDCs along is quicker than computing them anew. */
    LONGEST_SLIDE = 48,
};

typedef struct {
    PitEcmDsp dsp;
    guint32 entering[256], leaving[2][256];
} Tables;

/* In padding or quiet audio, nearly every offset looks like a subheader. */
typedef struct {
    const guint8 *at; /* NULL at first */
    guint32 form1, form2;
} SlidingEdc;

static gsize find_repeat_c(const guint8 *bytes, gsize count)
{
    gsize at = 0;

    while (at < count && pit_load_le32(bytes + at) != pit_load_le32(bytes + at + 4))
        at++;
    return at;
}

void pit_ecm_dsp_init(PitEcmDsp *dsp, PitCpuLevel level)
{
    dsp->find_repeat = find_repeat_c;
    if (PIT_ARCH_X86 && level > PIT_CPU_C)
        pit_ecm_dsp_init_x86(dsp, level);
}

static void fill_tables(Tables *tables, PitCpuLevel level)
{
    guint8 bytes[FORM2_SPAN + 1] = { 0 };

    pit_ecm_dsp_init(&tables->dsp, level);
    for (int value = 0; value < 256; value++) {
        bytes[0] = (guint8)value;
        tables->entering[value] = pit_edc(bytes, 1);
        tables->leaving[0][value] = pit_edc(bytes, FORM1_SPAN + 1);
        tables->leaving[1][value] = pit_edc(bytes, FORM2_SPAN + 1);
    }
}

static PIT_DEFINE_DISPATCH(Tables, get_tables, fill_tables)

    static void slide_to(SlidingEdc *edc, const Tables *tables, const guint8 *target)
{
    if (!edc->at || target - edc->at > LONGEST_SLIDE) {
        edc->form1 = pit_edc(target, FORM1_SPAN);
        edc->form2 =
            pit_edc_dsp()->update(edc->form1, target + FORM1_SPAN, FORM2_SPAN - FORM1_SPAN);
        edc->at = target;
    }
    for (const guint8 *at = edc->at; at < target; at++) {
        edc->form1 = edc->form1 >> 8 ^ tables->entering[(edc->form1 ^ at[FORM1_SPAN]) & 0xff] ^
                     tables->leaving[0][*at];
        edc->form2 = edc->form2 >> 8 ^ tables->entering[(edc->form2 ^ at[FORM2_SPAN]) & 0xff] ^
                     tables->leaving[1][*at];
    }
    edc->at = target;
}

static gboolean is_mode1(const guint8 *bytes, gsize size)
{
    return size >= PIT_SECTOR_SIZE && bytes[0] == 0 && bytes[PIT_MODE_OFFSET] == 1 &&
           pit_sector_has_sync(bytes) && pit_sector_is_sealed(bytes, PIT_SECTOR_MODE1);
}

static PitEcmType find_form(SlidingEdc *edc, const Tables *tables, const guint8 *bytes)
{
    slide_to(edc, tables, bytes);
    if (edc->form1 == 0 && pit_sector_has_right_ecc(bytes - PIT_ECM_HEADROOM, PIT_SECTOR_FORM1))
        return PIT_ECM_FORM1;
    return edc->form2 == 0 ? PIT_ECM_FORM2 : PIT_ECM_LITERAL;
}

gsize pit_ecm_search(const guint8 *bytes, gsize limit, gsize size, PitEcmType *type)
{
    const Tables *tables = get_tables();
    /* One past the limit, to see a sync that starts just before it. */
    const gsize end = size < PIT_MODE2_SIZE ? 0 : MIN(limit + 1, size - PIT_MODE2_SIZE + 1);
    SlidingEdc edc = { 0 };

    for (gsize at = 0; at < end; at++) {
        if (pit_load_le32(bytes + at) != pit_load_le32(bytes + at + 4))
            at += tables->dsp.find_repeat(bytes + at, end - at);
        if (at > 0 && at < end && bytes[at] == 0xff && is_mode1(bytes + at - 1, size - at + 1)) {
            *type = PIT_ECM_MODE1;
            return at - 1;
        }
        if (at >= MIN(limit, end))
            break;
        /* The subheader is ahead, so the offsets inside this sync are not worth trying. */
        if (at > 0 && bytes[at + PIT_MODE_OFFSET - 1] == 2 && pit_sector_has_sync(bytes + at - 1)) {
            at += PIT_MODE_OFFSET - 1;
            continue;
        }
        *type = find_form(&edc, tables, bytes + at);
        if (*type != PIT_ECM_LITERAL)
            return at;
    }
    *type = PIT_ECM_LITERAL;
    return limit;
}
