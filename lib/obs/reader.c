#include "obs/reader.h"

#define MARK_INTERVAL (1 << 15) /* samples */
/* Days of audio. More would overflow a time in nanoseconds. */
#define MAX_LENGTH ((guint64)1 << 40)

/* Pages have no sync word, so seeking starts from a place that has been passed before. */
typedef struct {
    PitObsPlace place;
    guint64 position;
    int previous_block;
} Mark;

struct PitObsReader {
    char *name;
    PitWarner warner;
    PitObsPackets *packets;
    PitObsInfo info;
    PitVorbis vorbis;
    GBytes *headers[PIT_VORBIS_HEADERS];

    GArray *marks;
    guint64 position;
    guint64 wanted; /* packets that end before this sample are passed over */
    gboolean has_warned;
};

static gboolean next_header_packet(PitObsPackets *packets, PitObsPacket *packet, GError **error)
{
    return pit_obs_packets_next(packets, packet, error) &&
           (packet->data || PIT_FAIL(error, CORRUPT,
                                     "the stream is truncated: it ends at byte %" G_GUINT64_FORMAT
                                     ", before its setup",
                                     packet->offset));
}

gboolean pit_obs_next_setup(PitObsPackets *packets, int *id, PitObsPacket *setup, GError **error)
{
    if (!next_header_packet(packets, setup, error))
        return FALSE;

    const guint64 offset = setup->offset;
    *id = setup->size == 1 ? setup->data[0] & PIT_OBS_SETUP_ID_MASK : -1;
    if (*id >= 0 && !next_header_packet(packets, setup, error))
        return FALSE;
    if (*id < 0 || (*id > 0 && setup->size > 0))
        return PIT_FAIL(error, CORRUPT, "the setup's id at byte %" G_GUINT64_FORMAT " is corrupt",
                        offset);
    setup->offset = offset;
    return TRUE;
}

static gboolean read_setup(PitObsReader *reader, const PitObsInput *input, GError **error)
{
    PitObsPacket packet;
    int id = 0;

    if (!pit_obs_next_setup(reader->packets, &id, &packet, error))
        return FALSE;

    g_autoptr(GBytes) setup = id > 0 ? pit_obs_setups_require(input->setups, id, input->near, error)
                                     : g_bytes_new(packet.data, packet.size);
    if (!setup)
        return FALSE;
    pit_vorbis_build_headers(&reader->info, setup, reader->headers);
    for (int i = 0; i < PIT_VORBIS_HEADERS; i++) {
        if (!pit_vorbis_take_header(&reader->vorbis, g_bytes_get_data(reader->headers[i], NULL),
                                    g_bytes_get_size(reader->headers[i])))
            return PIT_FAIL(error, CORRUPT,
                            "the setup at byte %" G_GUINT64_FORMAT
                            " is corrupt, or does not suit the stream's channels",
                            packet.offset);
    }
    return TRUE;
}

static void add_mark(PitObsReader *reader)
{
    const Mark mark = { pit_obs_packets_tell(reader->packets), reader->position,
                        reader->vorbis.previous_block };

    g_array_append_val(reader->marks, mark);
}

static gboolean name_error(const PitObsReader *reader, GError **error)
{
    g_prefix_error(error, "%s: ", reader->name);
    return FALSE;
}

PitObsPackets *pit_obs_open_packets(const PitObsInput *input, PitObsInfo *info, GError **error)
{
    g_autoptr(PitObsPackets) packets = pit_obs_packets_open(input->read, input->data, info, error);

    if (packets && info->length > MAX_LENGTH) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT,
                    "the page at byte 0 is corrupt: its length is impossible");
        return NULL;
    }
    return g_steal_pointer(&packets);
}

PitObsReader *pit_obs_reader_open(const PitObsInput *input, GError **error)
{
    g_autoptr(PitObsReader) reader = g_new0(PitObsReader, 1);

    reader->name = g_strdup(input->name);
    reader->warner = input->warner;
    reader->marks = g_array_new(FALSE, FALSE, sizeof(Mark));
    pit_vorbis_init(&reader->vorbis);
    reader->packets = pit_obs_open_packets(input, &reader->info, error);
    if (!reader->packets || !read_setup(reader, input, error)) {
        name_error(reader, error);
        return NULL;
    }
    add_mark(reader);
    return g_steal_pointer(&reader);
}

void pit_obs_reader_free(PitObsReader *reader)
{
    for (int i = 0; i < PIT_VORBIS_HEADERS; i++)
        g_bytes_unref(reader->headers[i]);
    g_clear_pointer(&reader->packets, pit_obs_packets_free);
    pit_vorbis_clear(&reader->vorbis);
    g_array_unref(reader->marks);
    g_free(reader->name);
    g_free(reader);
}

const PitObsInfo *pit_obs_reader_get_info(const PitObsReader *reader)
{
    return &reader->info;
}

GBytes *pit_obs_reader_get_header(const PitObsReader *reader, int index)
{
    return reader->headers[index];
}

static void warn_of_length(PitObsReader *reader, const char *finding)
{
    if (!reader->has_warned)
        pit_warn(&reader->warner, TRUE,
                 "%s: its header gives a length of %" G_GUINT64_FORMAT " samples, but %s",
                 reader->name, reader->info.length, finding);
    reader->has_warned = TRUE;
}

static gboolean check_end(PitObsReader *reader, guint64 offset, GError **error)
{
    if (reader->position >= reader->info.length)
        return TRUE;
    if (!pit_obs_packets_saw_end(reader->packets))
        return PIT_FAIL(error, CORRUPT,
                        "the stream is truncated: it ends at byte %" G_GUINT64_FORMAT
                        ", after %" G_GUINT64_FORMAT " of %" G_GUINT64_FORMAT " samples",
                        offset, reader->position, reader->info.length);
    warn_of_length(reader, "the audio is shorter");
    return TRUE;
}

static gboolean next_audio(PitObsReader *reader, PitObsAudio *audio, GError **error)
{
    const guint64 length = reader->info.length ? reader->info.length : G_MAXUINT64;
    const Mark *last = &g_array_index(reader->marks, Mark, reader->marks->len - 1);
    PitObsPacket packet;

    *audio = (PitObsAudio){ 0 };
    if (reader->position >= last->position + MARK_INTERVAL)
        add_mark(reader);
    do {
        if (!pit_obs_packets_next(reader->packets, &packet, error))
            return FALSE;
    } while (packet.data && packet.size == 0);
    if (!packet.data)
        return check_end(reader, packet.offset, error);
    if (reader->position > length) {
        warn_of_length(reader, "the audio is longer; the rest is left out");
        return TRUE;
    }

    const int samples = pit_vorbis_take_audio(&reader->vorbis, packet.data, packet.size);
    if (samples < 0)
        return PIT_FAIL(error, CORRUPT,
                        "the packet at byte %" G_GUINT64_FORMAT " is not Vorbis audio",
                        packet.offset);

    const guint64 start = reader->position, end = MIN(start + (guint)samples, length);
    reader->position += (guint)samples;
    *audio = (PitObsAudio){ packet.data, packet.size, start, end, (int)(reader->position - end) };
    return TRUE;
}

gboolean pit_obs_reader_next(PitObsReader *reader, PitObsAudio *audio, GError **error)
{
    do {
        if (!next_audio(reader, audio, error))
            return name_error(reader, error);
    } while (audio->data && audio->end < reader->wanted);
    return TRUE;
}

gboolean pit_obs_reader_seek(PitObsReader *reader, guint64 sample, GError **error)
{
    /* No packet gives more, so the first to end from here on ends no later than `sample`. */
    const guint64 longest = 1U << (reader->info.long_block - 1);
    const Mark *first = (Mark *)reader->marks->data, *mark = first + reader->marks->len - 1;

    reader->wanted = sample - MIN(sample, longest);
    while (mark > first && mark->position >= reader->wanted)
        mark--;
    if (!pit_obs_packets_go_to(reader->packets, mark->place, error))
        return name_error(reader, error);
    reader->position = mark->position;
    reader->vorbis.previous_block = mark->previous_block;
    return TRUE;
}

gboolean pit_obs_reader_measure(PitObsReader *reader, guint64 *length, GError **error)
{
    GError *failure = NULL;
    PitObsAudio audio;

    *length = reader->info.length;
    if (*length > 0)
        return TRUE;
    reader->wanted = G_MAXUINT64;
    if (!pit_obs_reader_next(reader, &audio, &failure) &&
        !g_error_matches(failure, PIT_ERROR, PIT_ERROR_CORRUPT)) {
        g_propagate_error(error, failure);
        return FALSE;
    }
    g_clear_error(&failure);
    *length = reader->position;
    return pit_obs_reader_seek(reader, 0, error);
}
