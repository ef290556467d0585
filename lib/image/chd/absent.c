/* Stands in for the rest of this folder in a build without CHD. */
#include "image/chd/chd.h"

#include "base/error.h"

static gboolean refuse(const char *path, GError **error)
{
    return PIT_FAIL(error, UNSUPPORTED, "%s: this build of Pitland was made without CHD", path);
}

PitReader *pit_chd_open(const PitImageFile *file, GError **error)
{
    refuse(file->path, error);
    return NULL;
}

static gboolean start(PitWriter *writer, GError **error)
{
    return refuse(writer->path, error);
}

const PitWriterClass pit_chd_writer = {
    .name = "CHD",
    .description = PIT_CHD_DESCRIPTION,
    .size = sizeof(PitWriter),
    .options = &pit_chd_options,
    .holds = pit_holds_any_medium,
    .start = start,
};

gboolean pit_chd_check_codecs(const char *list, GError **error)
{
    return refuse(list, error);
}
