/* Puts the stream of image/odi/writer.h into a file. */
#include "image/odi/odi.h"

#include "image/odi/writer.h"

typedef struct {
    PitWriter writer;
    PitOdiWriter *odi;
    PitFile *file;
    GError **error; /* of the call under way */
} FileWriter;

static const PitOption options[] = {
    { "compress", "For ODI, compress the sectors", PIT_OPTION_FLAG,
      .offset = G_STRUCT_OFFSET(PitOdiOptions, compress) },
    { "threads", "For ODI, the threads that compress; 0 chooses by the number of cores",
      PIT_OPTION_NUMBER, G_STRUCT_OFFSET(PitOdiOptions, threads), .highest = 1024 },
    { 0 },
};

static const PitOdiOptions defaults = { .compress = TRUE };

const PitOptionSet pit_odi_options = { options, &defaults, sizeof defaults };

static gboolean append(GBytes *bytes, gpointer data)
{
    const FileWriter *writer = data;
    g_autoptr(GBytes) owned = bytes;

    return pit_file_append(writer->file, g_bytes_get_data(owned, NULL), g_bytes_get_size(owned),
                           writer->error);
}

static gboolean start(PitWriter *base, GError **error)
{
    FileWriter *writer = (FileWriter *)base;
    const PitOdiOptions *chosen = pit_options_get(base->request->options, &pit_odi_options);

    base->threads = chosen->threads;
    writer->odi = pit_odi_writer_new(chosen->compress, chosen->threads, append, writer);
    writer->file = pit_writer_create(base, NULL, error);
    return writer->file != NULL;
}

static gpointer pack(const PitWriter *base, const PitSectors *sectors)
{
    return pit_odi_writer_pack(((const FileWriter *)base)->odi, base->disc, sectors);
}

static gboolean store(PitWriter *base, const PitSectors *sectors, gpointer packed, GError **error)
{
    FileWriter *writer = (FileWriter *)base;

    writer->error = error;
    if (packed)
        return pit_odi_writer_add_packed(writer->odi, base->disc, packed);

    /* The workers need the sectors for longer than this call. */
    const gsize size = (gsize)sectors->count * PIT_RECORD_SIZE;
    const PitSectors copy = pit_sectors_in_block(g_malloc(size), sectors->lba, sectors->count);
    g_autoptr(GBytes) owner = g_bytes_new_take(copy.data, size);
    pit_sectors_copy(&copy, sectors);
    return pit_odi_writer_add(writer->odi, base->disc, &copy, owner);
}

static gboolean finish(PitWriter *base, GError **error)
{
    FileWriter *writer = (FileWriter *)base;
    guint8 header[ODI_HEADER_SIZE];

    writer->error = error;
    if (!pit_odi_writer_finish(writer->odi, base->disc, header))
        return FALSE;

    g_autoptr(GBytes) bytes = g_bytes_new(header, sizeof header);
    return pit_file_patch(writer->file, 0, bytes, error);
}

static void finalize(PitWriter *base)
{
    g_clear_pointer(&((FileWriter *)base)->odi, pit_odi_writer_free);
}

const PitWriterClass pit_odi_file_writer = {
    .name = "ODI",
    .description = "an ODI image",
    .size = sizeof(FileWriter),
    .options = &pit_odi_options,
    .can_stream = TRUE,
    .can_be_partial = TRUE,
    .start = start,
    .pack = pack,
    .store = store,
    .free_packed = (GDestroyNotify)pit_odi_batch_free,
    .finish = finish,
    .finalize = finalize,
};
