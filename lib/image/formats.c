#include "image/formats.h"

#include "base/error.h"
#include "image/cue/reader.h"
#include "image/odi/reader.h"

#define HEAD_SIZE 16384

static PitReader *open_odi(const PitImageFile *file, GError **error)
{
    return pit_odi_open(file->source, error);
}

/* Those with a magic number come first. */
static const PitFormat formats[] = {
    { "odi", pit_odi_has_magic, open_odi },
    { "cue", pit_cue_recognise, pit_cue_open },
};

PitReader *pit_image_open(const char *path, const PitOpenOptions *options, GError **error)
{
    g_autoptr(PitSource) source = pit_source_open(path, error);
    guint8 head[HEAD_SIZE];

    if (!source)
        return NULL;
    const gsize size = MIN(source->size, sizeof head);
    if (!pit_source_read(source, 0, head, size, error))
        return NULL;

    for (const PitFormat *format = formats; format < formats + G_N_ELEMENTS(formats); format++) {
        if (format->recognise(head, size)) {
            PitReader *reader = format->open(&(PitImageFile){ path, source, options }, error);

            if (reader)
                g_ptr_array_add(reader->paths, g_strdup(path));
            return reader;
        }
    }
    g_set_error(error, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT, "%s: %s", source->name,
                size ? "not a disc image in any format that Pitland reads" : "the file is empty");
    return NULL;
}

PitReader *pit_reader_open(const char *path, GError **error)
{
    return pit_image_open(path, &(PitOpenOptions){ 0 }, error);
}
