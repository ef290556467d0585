#include "image/libcrypt.h"

#include <string.h>

#include "base/error.h"
#include "cd/subchannel.h"
#include "image/locate.h"

enum {
    /* The layouts are as DuckStation reads them. */
    MAGIC_SIZE = 4,
    TIME_SIZE = 3, /* in BCD; an LSD's record has a whole frame after it */
    HEAD_SIZE = 4, /* of an SBI's record: a time and a type */
    WHOLE_FRAME = 1,
    RELATIVE_TIME = 2,
    ABSOLUTE_TIME = 3,
    MAX_SIZE = 1 << 20,
};

static gboolean fail_at(const PitSource *source, guint64 offset, GError **error)
{
    return PIT_FAIL(error, CORRUPT,
                    "%s: the record at byte %" G_GUINT64_FORMAT
                    " is corrupt, or is for another disc",
                    source->name, offset);
}

static gboolean apply_record(PitSource *source, guint64 *offset, PitFragmentReader *image,
                             GError **error)
{
    guint8 head[HEAD_SIZE], q[PIT_CHANNEL_SIZE];

    if (!pit_source_read(source, *offset, head, sizeof head, error))
        return FALSE;
    const int lba = pit_bcd_to_lba(head), type = head[3];
    if (type < WHOLE_FRAME || type > ABSOLUTE_TIME || !pit_disc_track_at(image->reader.disc, lba))
        return fail_at(source, *offset, error);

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

static gboolean apply_sbi(PitSource *source, PitFragmentReader *image, GError **error)
{
    guint8 magic[MAGIC_SIZE];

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

static gboolean apply_lsd(PitSource *source, PitFragmentReader *image, GError **error)
{
    guint8 record[TIME_SIZE + PIT_CHANNEL_SIZE];

    if (source->size % sizeof record != 0 || source->size > MAX_SIZE)
        return PIT_FAIL(error, CORRUPT, "%s: not an LSD file, which has records of %zu bytes",
                        source->name, sizeof record);
    for (guint64 offset = 0; offset < source->size; offset += sizeof record) {
        if (!pit_source_read(source, offset, record, sizeof record, error))
            return FALSE;
        if (!pit_disc_track_at(image->reader.disc, pit_bcd_to_lba(record)))
            return fail_at(source, offset, error);
        pit_fragment_reader_replace_q(image, pit_bcd_to_lba(record), record + TIME_SIZE);
    }
    return TRUE;
}

gboolean pit_libcrypt_apply(const PitImageFile *file, PitFragmentReader *image, GError **error)
{
    static const struct {
        const char *ending;
        gboolean (*apply)(PitSource *source, PitFragmentReader *image, GError **error);
    } kinds[] = { { ".sbi", apply_sbi }, { ".lsd", apply_lsd } };

    for (gsize i = 0; i < G_N_ELEMENTS(kinds) && !file->is_stream; i++) {
        g_autoptr(GError) missing = NULL;
        g_autoptr(PitSource) source =
            pit_open_companion(file, kinds[i].ending, &image->reader, &missing);

        if (source)
            return kinds[i].apply(source, image, error);
        if (!g_error_matches(missing, PIT_ERROR, PIT_ERROR_NOT_FOUND)) {
            g_propagate_error(error, g_steal_pointer(&missing));
            return FALSE;
        }
    }
    return TRUE;
}

gboolean pit_libcrypt_apply_if_wanting(const PitImageFile *file, PitFragmentReader *image,
                                       GError **error)
{
    return image->reader.disc->tracks->mode != PIT_TRACK_MODE2 ||
           pit_fragment_reader_stores_subchannel(image) || pit_libcrypt_apply(file, image, error);
}
