#include "obs/writer.h"

#include "obs/predefined.h"
#include "obs/vorbis.h"

/* deoptimizeobs turns each page into one Ogg page, so a page must be possible as that. vgmstream
 * has the limits on pieces and on the last page. */
enum {
    SEGMENT = 255,
    MAX_SEGMENTS = 255,
    MAX_PIECE = 128 * SEGMENT,
    MIN_PIECES = 2,
    MAX_PIECES = 159,
    MIN_LAST_PAGE = 512,

    USUAL_BYTES = 4096,
    USUAL_PIECES = MAX_PIECES / 2,
    USUAL_ID_BITS = 0x40,
};

typedef struct {
    guint64 end; /* the sample */
    gsize size;
    guint8 bytes[];
} Packet;

typedef enum {
    SETUP_PAGE,
    USUAL_PAGE,
    CLOSING_PAGE,
} PageKind;

struct PitObsWriter {
    PitEmitFunc emit;
    gpointer data;
    PitWarner warner;
    PitObsInfo info;
    PitVorbis vorbis;

    GQueue packets;
    gsize queued_bytes;
    gsize written;      /* of the first packet */
    gboolean continues; /* the last page was partial */

    guint64 packets_taken, position;
    int last_samples;
    /* How far the input's granules are ahead of `position`: at the last packet, if it had one, and
     * at the latest one before that did. */
    gboolean last_has_granule;
    gint64 last_lead, earlier_lead;
};

PitObsWriter *pit_obs_writer_new(int version, PitEmitFunc emit, gpointer data, PitWarner warner)
{
    PitObsWriter *writer = g_new(PitObsWriter, 1);

    *writer = (PitObsWriter){ emit, data, warner, .info.version = version };
    pit_vorbis_init(&writer->vorbis);
    return writer;
}

void pit_obs_writer_free(PitObsWriter *writer)
{
    g_queue_clear_full(&writer->packets, g_free);
    pit_vorbis_clear(&writer->vorbis);
    g_free(writer);
}

static void enqueue(PitObsWriter *writer, const guint8 *bytes, gsize size)
{
    Packet *packet = g_malloc(sizeof *packet + size);

    packet->end = writer->position;
    packet->size = size;
    memcpy(packet->bytes, bytes, size);
    g_queue_push_tail(&writer->packets, packet);
    writer->queued_bytes += size;
}

/* Moves as much of the first packet to the page as may go there. */
static void add_piece(PitObsWriter *writer, PitObsPage *page, GByteArray *body, int *segments)
{
    Packet *packet = g_queue_peek_head(&writer->packets);
    const gsize left = packet->size - writer->written;
    const gsize size = MIN(left, MIN(MAX_PIECE, (gsize)(MAX_SEGMENTS - 1 - *segments) * SEGMENT));

    g_byte_array_append(body, packet->bytes + writer->written, (guint)size);
    page->sizes[page->count++] = (guint16)size;
    *segments += (int)(size / SEGMENT) + 1;
    writer->written += size;
    writer->queued_bytes -= size;
    writer->continues = size < left;
}

static gboolean is_full(const PitObsWriter *writer, PageKind kind, const PitObsPage *page,
                        gsize bytes, int segments)
{
    const guint left = writer->packets.length - 1;

    if (writer->continues || left == 0 || segments >= MAX_SEGMENTS - 1 || page->count == MAX_PIECES)
        return TRUE;
    if (page->count < MIN_PIECES || kind == CLOSING_PAGE)
        return FALSE;
    return kind == SETUP_PAGE || bytes >= USUAL_BYTES || page->count == USUAL_PIECES ||
           left == MIN_PIECES;
}

static gboolean write_page(PitObsWriter *writer, PageKind kind)
{
    PitObsPage page = { writer->info.version, writer->continues ? PIT_OBS_CONTINUED : 0,
                        .granule = kind == SETUP_PAGE ? 0 : G_MAXUINT64 };
    GByteArray *bytes = g_byte_array_sized_new(2 * USUAL_BYTES);
    guint8 header[PIT_OBS_HEADER_ROOM];
    int segments = 0;

    for (gboolean full = FALSE; !full;) {
        add_piece(writer, &page, bytes, &segments);
        full = is_full(writer, kind, &page, bytes->len, segments);

        /* In Ogg, a page that ends in whole segments always continues. */
        const guint last = page.sizes[page.count - 1];
        writer->continues |= full && kind != SETUP_PAGE && last > 0 && last % SEGMENT == 0;
        if (!writer->continues) {
            g_autofree Packet *packet = g_queue_pop_head(&writer->packets);

            page.granule = packet->end;
            writer->written = 0;
        }
    }
    page.flags |= writer->continues ? PIT_OBS_PARTIAL : 0;
    page.flags |= kind == CLOSING_PAGE && writer->packets.length == 0 ? PIT_OBS_LAST : 0;
    g_byte_array_prepend(bytes, header, (guint)pit_obs_build_page(&page, header));
    /* Only silence or a tiny stream needs this. Readers stop before it. */
    while (page.flags & PIT_OBS_LAST && bytes->len < MIN_LAST_PAGE)
        g_byte_array_append(bytes, &(guint8){ 0 }, 1);
    return writer->emit(g_byte_array_free_to_bytes(bytes), writer->data);
}

static GBytes *build_first_page(const PitObsWriter *writer)
{
    guint8 page[PIT_OBS_HEADER_ROOM];

    return g_bytes_new(page, pit_obs_build_first_page(&writer->info, page));
}

static void warn_of_headers(const PitObsWriter *writer)
{
    const vorbis_comment *comment = &writer->vorbis.comment;
    g_autoptr(GString) names = g_string_new(NULL);

    for (int i = 0; i < comment->comments; i++)
        g_string_append_printf(names, "%s%.*s", i ? ", " : "",
                               (int)MIN(strcspn(comment->user_comments[i], "="), 40),
                               comment->user_comments[i]);
    if (comment->comments > 0)
        pit_warn(&writer->warner, FALSE, "OptimizedObs cannot hold tags: %s", names->str);
    if (pit_obs_rate_is_ambiguous(&writer->info))
        pit_warn(&writer->warner, FALSE,
                 "engines that know version 1 may misread %d Hz in version 0; prefer version 1",
                 writer->info.rate);
}

static gboolean add_header(PitObsWriter *writer, const guint8 *packet, gsize size, GError **error)
{
    static const char *const names[] = { "identification", "comment", "setup" };
    const int index = writer->vorbis.headers;

    if (!pit_vorbis_take_header(&writer->vorbis, packet, size))
        return PIT_FAIL(error, UNKNOWN_FORMAT, "packet %d is not a Vorbis %s header", index + 1,
                        names[index]);
    pit_vorbis_describe(&writer->vorbis, &writer->info);
    if (!pit_obs_writer_has_headers(writer))
        return pit_obs_check_info(&writer->info, error);

    const guint8 *setup = packet + PIT_VORBIS_PREFIX_SIZE;
    const int id = pit_obs_identify_setup(setup, size - PIT_VORBIS_PREFIX_SIZE);
    warn_of_headers(writer);
    enqueue(writer, &(guint8){ (guint8)(USUAL_ID_BITS | id) }, 1);
    enqueue(writer, setup, id ? 0 : size - PIT_VORBIS_PREFIX_SIZE);
    return writer->emit(build_first_page(writer), writer->data) && write_page(writer, SETUP_PAGE);
}

gboolean pit_obs_writer_has_headers(const PitObsWriter *writer)
{
    return writer->vorbis.headers == PIT_VORBIS_HEADERS;
}

guint64 pit_obs_writer_tell(const PitObsWriter *writer)
{
    return writer->position;
}

/* Enough stays behind for a good last page. */
static gboolean has_page_to_spare(const PitObsWriter *writer)
{
    return writer->packets.length >= 2 * USUAL_PIECES ||
           (writer->packets.length >= 2 * MIN_PIECES &&
            writer->queued_bytes >= (gsize)2 * USUAL_BYTES);
}

gboolean pit_obs_writer_add(PitObsWriter *writer, const guint8 *packet, gsize size, gint64 granule,
                            GError **error)
{
    writer->packets_taken++;
    if (!pit_obs_writer_has_headers(writer))
        return add_header(writer, packet, size, error);
    /* It has no samples, and would stop vgmstream. */
    if (size == 0)
        return TRUE;

    const int samples = pit_vorbis_take_audio(&writer->vorbis, packet, size);
    if (samples < 0)
        return PIT_FAIL(error, CORRUPT, "packet %" G_GUINT64_FORMAT " is not Vorbis audio",
                        writer->packets_taken);
    writer->position += (guint)samples;
    writer->last_samples = samples;
    if (writer->last_has_granule)
        writer->earlier_lead = writer->last_lead;
    writer->last_has_granule = granule >= 0;
    writer->last_lead = MAX(granule, 0) - (gint64)writer->position;

    enqueue(writer, packet, size);
    while (has_page_to_spare(writer)) {
        if (!write_page(writer, USUAL_PAGE))
            return FALSE;
    }
    return TRUE;
}

/* As in libvorbis, only the last packet's samples can be trimmed. */
static int count_trimmed(const PitObsWriter *writer)
{
    if (!writer->last_has_granule || writer->last_lead >= writer->earlier_lead)
        return 0;
    return (int)MIN((guint64)writer->earlier_lead - (guint64)writer->last_lead,
                    (guint64)writer->last_samples);
}

GBytes *pit_obs_writer_finish(PitObsWriter *writer, GError **error)
{
    const int trimmed = count_trimmed(writer);

    writer->info.length = writer->position - (guint)trimmed;
    if (writer->info.length == 0) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED, "the stream has no audio");
        return NULL;
    }
    if (writer->earlier_lead < 0)
        pit_warn(&writer->warner, FALSE,
                 "OptimizedObs cannot trim a stream's start: %" G_GINT64_FORMAT
                 " more samples will play there",
                 -writer->earlier_lead);
    if (trimmed > 0 && writer->info.version == 0)
        pit_warn(&writer->warner, FALSE,
                 "version 0 cannot trim a stream's end: %d more samples will play there", trimmed);

    ((Packet *)g_queue_peek_tail(&writer->packets))->end = writer->info.length;
    while (writer->packets.length > 0) {
        if (!write_page(writer, CLOSING_PAGE))
            return NULL;
    }
    return build_first_page(writer);
}
