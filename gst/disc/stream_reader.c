#include "disc/stream_reader.h"

#include "base/error.h"
#include "disc/sector_stream.h"

typedef struct {
    PitReader reader;
    GstPushInput *pushed;
} StreamReader;

static gboolean load(PitReader *reader, const PitSectors *wanted, G_GNUC_UNUSED GByteArray *packed,
                     GError **error)
{
    const guint64 stop = reader->wanted_end >= pit_disc_lead_out(reader->disc)
                             ? G_MAXUINT64
                             : (guint64)(reader->wanted_end - PIT_FIRST_LBA);

    for (int lba = wanted->lba; lba < wanted->lba + wanted->count;) {
        g_autoptr(GstBuffer) buffer = gst_push_input_fetch(
            ((StreamReader *)reader)->pushed, (guint64)(lba - PIT_FIRST_LBA), stop, error);
        PitSectors got;

        if (!buffer)
            return !*error && PIT_FAIL(error, NOT_FOUND, "the stream ended early, at LBA %d", lba);

        g_autoptr(GBytes) owner = gst_cd_sectors_buffer_map(buffer, reader->disc, &got, error);
        if (!owner)
            return FALSE;
        pit_sectors_copy(wanted, &got);
        lba = got.lba + got.count;
    }
    return TRUE;
}

PitReader *gst_cd_stream_reader_new(GstInput *input, const GstCaps *caps, GError **error)
{
    static const PitReaderClass klass = { .load = load };
    g_autofree char *name = gst_input_name(input);
    g_autoptr(PitReader) reader = pit_reader_new(sizeof(StreamReader), &klass, "sectors", name);

    ((StreamReader *)reader)->pushed = gst_input_get_units(input);
    reader->disc = gst_cd_sectors_caps_get_disc(caps, error);
    return reader->disc ? g_steal_pointer(&reader) : NULL;
}
