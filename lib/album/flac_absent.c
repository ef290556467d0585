/* For a build without libFLAC. A rip ends at the first of these. */
#include "album/flac_file.h"

#include "base/error.h"

gboolean pit_check_can_write_flac(GError **error)
{
    return PIT_FAIL(error, UNSUPPORTED, "this Pitland was made without libFLAC, and cannot rip");
}

PitFlacFile *pit_flac_file_new(G_GNUC_UNUSED PitFile *file, G_GNUC_UNUSED int level,
                               G_GNUC_UNUSED guint64 samples, G_GNUC_UNUSED const GPtrArray *tags,
                               G_GNUC_UNUSED const PitCover *cover, GError **error)
{
    pit_check_can_write_flac(error);
    return NULL;
}

void pit_flac_file_free(G_GNUC_UNUSED PitFlacFile *flac)
{
}

gboolean pit_flac_file_add(G_GNUC_UNUSED PitFlacFile *flac, G_GNUC_UNUSED const guint8 *samples,
                           G_GNUC_UNUSED gsize count, GError **error)
{
    return pit_check_can_write_flac(error);
}

gboolean pit_flac_file_end(G_GNUC_UNUSED PitFlacFile *flac, GError **error)
{
    return pit_check_can_write_flac(error);
}

gboolean pit_flac_file_tag(G_GNUC_UNUSED const PitFlacFile *flac,
                           G_GNUC_UNUSED const GPtrArray *tags, G_GNUC_UNUSED const PitCover *cover,
                           GError **error)
{
    return pit_check_can_write_flac(error);
}
