#include "codec/ecm_record.h"

#include <string.h>

#define ADDRESS_SIZE 3
#define FLAGS_SIZE   4
#define END_MARK     0xffffffffU

gboolean pit_ecm_has_magic(const guint8 *head, gsize size)
{
    return size >= PIT_ECM_MAGIC_SIZE && memcmp(head, PIT_ECM_MAGIC, PIT_ECM_MAGIC_SIZE) == 0;
}

gsize pit_ecm_put_header(PitEcmRecord record, guint8 *out)
{
    guint64 bits = (guint64)(record.count - 1) << 2 | record.type;
    gsize size = 0;

    for (; bits > 0x7f; bits >>= 7)
        out[size++] = (guint8)(bits | 0x80);
    out[size] = (guint8)bits;
    return size + 1;
}

int pit_ecm_parse_header(const guint8 *in, gsize size, PitEcmRecord *record)
{
    guint64 bits = 0;

    for (int i = 0; i < PIT_ECM_MAX_HEADER; i++) {
        if ((gsize)i == size)
            return 0;
        bits |= (guint64)(in[i] & 0x7f) << 7 * i;
        if (in[i] & 0x80)
            continue;
        *record = (PitEcmRecord){ bits & 3, (guint32)(bits >> 2) + 1 };
        /* ecm 1.0.3 splits its runs at 2^31, one more than the specification allows. */
        return bits >> 2 == END_MARK || bits >> 2 <= G_MAXINT32 ? i + 1 : -1;
    }
    return -1;
}

void pit_ecm_strip(PitEcmType type, const guint8 *in, guint8 *out)
{
    if (type == PIT_ECM_MODE1) {
        memcpy(out, in + PIT_ADDRESS_OFFSET, ADDRESS_SIZE);
        memcpy(out + ADDRESS_SIZE, in + PIT_HEADER_END, PIT_USER_DATA_SIZE);
    } else {
        memcpy(out, in + FLAGS_SIZE, pit_ecm_stored_size(type));
    }
}

void pit_ecm_restore(PitEcmType type, const guint8 *in, guint8 *out)
{
    if (type == PIT_ECM_MODE1) {
        pit_sector_frame(out, 0, PIT_SECTOR_MODE1);
        memcpy(out + PIT_ADDRESS_OFFSET, in, ADDRESS_SIZE);
        memcpy(out + PIT_HEADER_END, in + ADDRESS_SIZE, PIT_USER_DATA_SIZE);
        pit_sector_seal(out, PIT_SECTOR_MODE1);
    } else {
        memcpy(out, in, FLAGS_SIZE);
        memcpy(out + FLAGS_SIZE, in, pit_ecm_stored_size(type));
        pit_sector_seal(out - PIT_ECM_HEADROOM,
                        type == PIT_ECM_FORM1 ? PIT_SECTOR_FORM1 : PIT_SECTOR_FORM2);
    }
}
