#include "obs/convert.h"

#include "obs/ogg_reader.h"
#include "obs/writer.h"

#define WRITE_SIZE (256 << 10)

typedef struct {
    PitFile *file;
    GByteArray *pending;
    GError **error;
} Output;

static gboolean flush(Output *output)
{
    const gboolean ok =
        pit_file_append(output->file, output->pending->data, output->pending->len, output->error);

    g_byte_array_set_size(output->pending, 0);
    return ok;
}

static gboolean put(Output *output, const guint8 *bytes, gsize size)
{
    return g_byte_array_append(output->pending, bytes, (guint)size)->len < WRITE_SIZE ||
           flush(output);
}

/* Takes over `failure`, which may be NULL. */
static gboolean settle(GError *failure, gboolean has_audio, const PitWarner *warner, GError **error)
{
    if (!failure)
        return TRUE;
    if (!has_audio || !g_error_matches(failure, PIT_ERROR, PIT_ERROR_CORRUPT)) {
        g_propagate_error(error, failure);
        return FALSE;
    }
    pit_warn(warner, TRUE, "%s; the audio before that is kept", failure->message);
    g_error_free(failure);
    return TRUE;
}

static gboolean put_packet(Output *output, ogg_stream_state *stream, ogg_packet packet,
                           gboolean ends_page)
{
    ogg_page page;

    ogg_stream_packetin(stream, &packet);
    while ((ends_page ? ogg_stream_flush : ogg_stream_pageout)(stream, &page)) {
        if (!put(output, page.header, (gsize)page.header_len) ||
            !put(output, page.body, (gsize)page.body_len))
            return FALSE;
    }
    return TRUE;
}

static gboolean put_headers(Output *output, ogg_stream_state *stream, const PitObsReader *reader,
                            gboolean has_audio)
{
    for (int i = 0; i < PIT_VORBIS_HEADERS; i++) {
        GBytes *header = pit_obs_reader_get_header(reader, i);
        const ogg_packet packet = { (guint8 *)g_bytes_get_data(header, NULL),
                                    (long)g_bytes_get_size(header),
                                    .e_o_s = i == PIT_VORBIS_HEADERS - 1 && !has_audio };

        /* The comment shares its page with the setup. */
        if (!put_packet(output, stream, packet, i != 1))
            return FALSE;
    }
    return TRUE;
}

/* A packet is held back until it is known whether it is the last. */
static gboolean put_audio(Output *output, ogg_stream_state *stream, PitObsReader *reader,
                          PitObsAudio audio, const PitWarner *warner)
{
    g_autoptr(GByteArray) held = g_byte_array_new();
    GError *failure = NULL;

    while (audio.data) {
        g_byte_array_append(g_byte_array_set_size(held, 0), audio.data, (guint)audio.size);

        ogg_packet packet = { held->data, held->len, .granulepos = (gint64)audio.end };
        packet.e_o_s = !pit_obs_reader_next(reader, &audio, &failure) || !audio.data;
        if (!settle(failure, TRUE, warner, output->error) ||
            !put_packet(output, stream, packet, packet.e_o_s != 0))
            return FALSE;
    }
    return TRUE;
}

/* Files that are joined into a chain need serial numbers that differ. */
static int make_serial_number(const PitObsReader *reader, const PitObsAudio *first)
{
    g_autoptr(GBytes) bytes = g_bytes_new_static(first->data, first->size);

    return (int)((g_bytes_hash(bytes) + pit_obs_reader_get_info(reader)->length) & G_MAXINT);
}

gboolean pit_obs_to_ogg(const PitObsInput *input, PitFile *file, GError **error)
{
    g_autoptr(PitObsReader) reader = pit_obs_reader_open(input, error);
    g_autoptr(GByteArray) pending = g_byte_array_new();
    Output output = { file, pending, error };
    ogg_stream_state stream;
    PitObsAudio first;

    if (!reader || !pit_obs_reader_next(reader, &first, error))
        return FALSE;
    ogg_stream_init(&stream, make_serial_number(reader, &first));

    const gboolean ok = put_headers(&output, &stream, reader, first.data != NULL) &&
                        put_audio(&output, &stream, reader, first, &input->warner) &&
                        flush(&output);
    ogg_stream_clear(&stream);
    return ok;
}

static gboolean emit(GBytes *bytes, gpointer output)
{
    g_autoptr(GBytes) owned = bytes;

    return put(output, g_bytes_get_data(owned, NULL), g_bytes_get_size(owned));
}

typedef struct {
    const char *name;
    PitWarner warner;
} Named;

static void warn_with_name(gpointer data, gboolean is_damage, const char *text)
{
    const Named *named = data;

    pit_warn(&named->warner, is_damage, "%s: %s", named->name, text);
}

/* Leaves an error of the input in `failure`, and one of the output where the output has it. */
static gboolean copy_packets(PitSource *source, PitObsWriter *writer, const PitWarner *warner,
                             gboolean *has_audio, GError **failure)
{
    g_autoptr(PitOggReader) reader = pit_ogg_reader_new(source, warner);
    ogg_packet packet;

    /* The first audio packet gives no samples. */
    for (int count = 0; pit_ogg_reader_next(reader, &packet, failure) && packet.packet; count++) {
        if (!pit_obs_writer_add(writer, packet.packet, (gsize)packet.bytes, packet.granulepos,
                                failure)) {
            g_prefix_error(failure, "%s: ", source->name);
            return *failure != NULL;
        }
        *has_audio |= count > PIT_VORBIS_HEADERS;
    }
    return TRUE;
}

gboolean pit_obs_from_ogg(PitSource *source, int version, PitFile *file, PitWarner warner,
                          GError **error)
{
    g_autoptr(GByteArray) pending = g_byte_array_new();
    Output output = { file, pending, error };
    Named named = { source->name, warner };
    g_autoptr(PitObsWriter) writer =
        pit_obs_writer_new(version, emit, &output, (PitWarner){ warn_with_name, &named });
    gboolean has_audio = FALSE;
    GError *failure = NULL;

    if (!copy_packets(source, writer, &warner, &has_audio, &failure) ||
        !settle(g_steal_pointer(&failure), has_audio, &warner, error))
        return FALSE;

    g_autoptr(GBytes) start = pit_obs_writer_finish(writer, &failure);
    if (failure)
        g_propagate_prefixed_error(error, failure, "%s: ", source->name);
    return start && flush(&output) && pit_file_patch(file, 0, start, error);
}
