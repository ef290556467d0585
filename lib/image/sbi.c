#include "image/sbi.h"

#include <string.h>

#include "base/error.h"
#include "cd/subchannel.h"
#include "image/locate.h"

enum {
    MAGIC_SIZE = 4,
    HEAD_SIZE = 4, /* a BCD time and a type */
    WHOLE_FRAME = 1,
    RELATIVE_TIME = 2,
    ABSOLUTE_TIME = 3,
    MAX_SIZE = 1 << 20,
};

static gboolean apply_record(PitSource *source, guint64 *offset, PitFragmentReader *image,
                             GError **error)
{
    guint8 head[HEAD_SIZE], q[PIT_CHANNEL_SIZE];

    if (!pit_source_read(source, *offset, head, sizeof head, error))
        return FALSE;
    const int lba = pit_bcd_to_lba(head), type = head[3];
    if (type < WHOLE_FRAME || type > ABSOLUTE_TIME || !pit_disc_track_at(image->reader.disc, lba))
        return PIT_FAIL(error, CORRUPT,
                        "%s: the record at byte %" G_GUINT64_FORMAT
                        " is corrupt, or is for another disc",
                        source->name, *offset);

    /* The file has no CRC. That of the true frame is left in place, and so is wrong. */
    const gsize size = type == WHOLE_FRAME ? 10 : 3;
    pit_q_make_position(image->reader.disc, lba, q);
    if (!pit_source_read(source, *offset + sizeof head,
                         q + (type == WHOLE_FRAME     ? 0
                              : type == RELATIVE_TIME ? 3
                                                      : 7),
                         size, error))
        return FALSE;
    q[PIT_CHANNEL_SIZE - 1] ^= pit_q_is_valid(q) ? 0x80 : 0;
    pit_fragment_reader_replace_q(image, lba, q);
    *offset += sizeof head + size;
    return TRUE;
}

gboolean pit_sbi_apply(const PitImageFile *sheet, PitFragmentReader *image, GError **error)
{
    if (sheet->is_stream)
        return TRUE;

    g_autoptr(GError) missing = NULL;
    g_autoptr(PitSource) source = pit_open_companion(sheet, ".sbi", &image->reader, &missing);
    guint8 magic[MAGIC_SIZE];

    if (g_error_matches(missing, PIT_ERROR, PIT_ERROR_NOT_FOUND))
        return TRUE;
    if (!source) {
        g_propagate_error(error, g_steal_pointer(&missing));
        return FALSE;
    }
    if (!pit_source_read(source, 0, magic, sizeof magic, error))
        return FALSE;
    if (memcmp(magic, "SBI", sizeof magic) != 0 || source->size > MAX_SIZE)
        return PIT_FAIL(error, CORRUPT, "%s: not an SBI file", source->name);
    for (guint64 offset = MAGIC_SIZE; offset < source->size;) {
        if (!apply_record(source, &offset, image, error))
            return FALSE;
    }
    return TRUE;
}
