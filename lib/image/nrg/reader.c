/* Nero has published no specification. The layouts are as libmirage and libcdio read them. All
 * numbers are big-endian, and version 2 differs from 1 mostly in its offsets of 64 bits. */
#include "image/nrg/nrg.h"

#include "base/bytes.h"
#include "base/error.h"
#include "image/sniff.h"
#include "image/track_table.h"

enum {
    ID_SIZE = 4,
    CHUNK_HEAD_SIZE = 8,

    /* CUEX or CUES has one of these for each index of a session that is written at once. */
    CUE_SIZE = 8,
    CUE_CONTROL = 0,
    CUE_TRACK = 1,
    CUE_INDEX = 2,
    CUE_ADDRESS = 4,
    CUE_LEAD_OUT = 0xaa,

    /* DAOX or DAOI says where those tracks lie in the file. */
    DAO_HEAD_SIZE = 22,
    DAO_CATALOG = 4,
    DAO_ISRC = 0,
    DAO_SECTOR_SIZE = 12,
    DAO_MODE = 14,
    DAO_OFFSETS = 18, /* of index 0, index 1 and the end */

    /* ETN2 or ETNF lists tracks that are written one by one: offset, size, and then these. */
    ETN_MODE = 3,
    ETN_START = 4,

    /* In MTYP: NERO_MEDIA_TYPE's bits for the kinds of DVD, and of CD. */
    MEDIA_DVD = 0xc021c,
    MEDIA_CD = 0x401,
};

typedef struct {
    const guint8 *bytes;
    gsize size;
    int width; /* of its offsets */
} Chunk;

typedef struct {
    PitTrackTable *table;
    PitDisc *disc;
    Chunk cues; /* that wait for their session's DAOX */
} Nrg;

static const struct {
    guint8 code;
    PitTrackMode mode;
    gsize stride;
} modes[] = {
    { 0x00, PIT_TRACK_MODE1, 2048 }, { 0x02, PIT_TRACK_MODE2, 2048 },
    { 0x03, PIT_TRACK_MODE2, 2336 }, { 0x05, PIT_TRACK_MODE1, 2352 },
    { 0x06, PIT_TRACK_MODE2, 2352 }, { 0x07, PIT_TRACK_AUDIO, 2352 },
    { 0x0f, PIT_TRACK_MODE1, 2448 }, { 0x10, PIT_TRACK_AUDIO, 2448 },
    { 0x11, PIT_TRACK_MODE2, 2448 },
};

/* A stride of 0 leaves it to the mode. */
static PitTrack *add_track(const Nrg *nrg, int number, guint8 code, gsize stride, guint64 offset,
                           guint64 size, GError **error)
{
    gsize i = 0;

    while (i < G_N_ELEMENTS(modes) && modes[i].code != code)
        i++;
    if (i == G_N_ELEMENTS(modes)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED, "track %d has the unknown mode 0x%02x",
                    number, code);
        return NULL;
    }
    stride = stride ? stride : modes[i].stride;
    if (size % stride != 0) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT,
                    "track %d has %" G_GUINT64_FORMAT " bytes, which are no whole sectors of %zu",
                    number, size, stride);
        return NULL;
    }
    const PitFragment stored = { .count = (int)MIN(size / stride, G_MAXINT),
                                 .mode = modes[i].mode,
                                 .offset = offset };
    return pit_track_table_add(nrg->table, number, stored, stride, error);
}

static int next_number(const PitDisc *disc)
{
    return disc->n_tracks ? disc->tracks[disc->n_tracks - 1].number + 1 : 1;
}

static gboolean start_session(PitDisc *disc, GError **error)
{
    if (disc->n_sessions == PIT_MAX_TRACKS)
        return PIT_FAIL(error, CORRUPT, "there are too many sessions");
    disc->n_sessions++;
    return TRUE;
}

static int cue_address(const Chunk *cues, const guint8 *cue)
{
    return cues->width == 4 ? pit_msf_to_lba(cue + CUE_ADDRESS + 1)
                            : CLAMP((gint32)pit_load_be32(cue + CUE_ADDRESS), -PIT_LONGEST_DISC,
                                    PIT_LONGEST_DISC + 1);
}

/* Takes the track's indexes and flags from the session's cues. */
static gboolean place_track(const Nrg *nrg, PitTrack *track, GError **error)
{
    const Chunk *cues = &nrg->cues;
    int next = 0;

    for (const guint8 *cue = cues->bytes; cue + CUE_SIZE <= cues->bytes + cues->size;
         cue += CUE_SIZE) {
        const int index = pit_from_bcd(cue[CUE_INDEX]), lba = cue_address(cues, cue);

        if (cue[CUE_TRACK] != pit_to_bcd(track->number))
            continue;
        if (index > PIT_MAX_INDEX || (index != next && !(index == 1 && next == 0)))
            return PIT_FAIL(error, CORRUPT, "track %d: index %d is out of sequence", track->number,
                            index);
        if (next == 0)
            track->index[0] = lba;
        if (index == 1)
            track->control |= cue[CUE_CONTROL] >> 4 & ~PIT_FLAG_DATA;
        track->index[track->last_index = index] = lba;
        next = index + 1;
    }
    return next > 1 || PIT_FAIL(error, CORRUPT, "track %d has no index 1", track->number);
}

/* Returns the number of the session's first track, or 0. */
static int read_session_bounds(const Nrg *nrg, GError **error)
{
    const Chunk *cues = &nrg->cues;
    gboolean has_lead_out = FALSE;
    int first = 0;

    for (gsize at = 0; at + CUE_SIZE <= cues->size; at += CUE_SIZE) {
        const guint8 *cue = cues->bytes + at;

        if (cue[CUE_TRACK] == CUE_LEAD_OUT) {
            nrg->disc->sessions[nrg->disc->n_sessions - 1].lead_out = cue_address(cues, cue);
            has_lead_out = TRUE;
        } else if (first == 0) {
            first = pit_from_bcd(cue[CUE_TRACK]);
        }
    }
    return (first > 0 && has_lead_out) ||
                   PIT_FAIL(error, CORRUPT, "no list of indexes with a lead-out comes before it")
               ? first
               : 0;
}

static gboolean read_disc_at_once(Nrg *nrg, const Chunk *chunk, GError **error)
{
    const gsize width = (gsize)chunk->width, entry_size = DAO_OFFSETS + 3 * width;
    int number = start_session(nrg->disc, error) ? read_session_bounds(nrg, error) : 0;

    if (number == 0)
        return FALSE;
    if (chunk->size >= DAO_HEAD_SIZE)
        pit_track_table_set_catalog(nrg->table, chunk->bytes + DAO_CATALOG);
    for (gsize at = DAO_HEAD_SIZE; at + entry_size <= chunk->size; at += entry_size) {
        const guint8 *entry = chunk->bytes + at;
        const guint64 start = pit_load_be(entry + DAO_OFFSETS, chunk->width),
                      index1 = pit_load_be(entry + DAO_OFFSETS + width, chunk->width),
                      end = pit_load_be(entry + DAO_OFFSETS + 2 * width, chunk->width);
        PitTrack *track =
            add_track(nrg, number++, entry[DAO_MODE], pit_load_be16(entry + DAO_SECTOR_SIZE), start,
                      end - start, error);

        if (!track || !place_track(nrg, track, error))
            return FALSE;

        PitFragment *stored = &nrg->table->fragments[nrg->disc->n_tracks - 1];
        const gsize stride = MAX(pit_fragment_stride(stored), 1);
        if (index1 < start || index1 > end || (index1 - start) % stride != 0)
            return PIT_FAIL(error, CORRUPT,
                            "track %d: index 1 is at byte %" G_GUINT64_FORMAT
                            ", where none of its sectors starts",
                            track->number, index1);
        stored->lba = track->index[1] - (int)((index1 - start) / stride);
        pit_track_table_set_isrc(nrg->table, track, entry + DAO_ISRC);
    }
    nrg->cues = (Chunk){ 0 };
    return TRUE;
}

/* The stated start leaves out the pregaps in Nero's own files, and may count them in others'. So a
 * track follows the one before by the standard gap, unless its data shows a later place. */
static int find_start(const PitFragment *stored, int number, guint32 stated, int standard)
{
    const int places[] = { (int)MIN(stated, PIT_LBA_LIMIT),
                           (int)MIN(stated, PIT_LBA_LIMIT) + (number - 1) * PIT_PREGAP_SECTORS };

    for (gsize i = 0; number > 1 && i < G_N_ELEMENTS(places); i++) {
        if (places[i] > standard && pit_fragment_starts_at(stored, 0, places[i]))
            return places[i];
    }
    return standard;
}

static gboolean read_track_at_once(Nrg *nrg, const Chunk *chunk, GError **error)
{
    const gsize width = (gsize)chunk->width, entry_size = 3 * width + 8;
    PitDisc *disc = nrg->disc;
    int lba = disc->n_sessions ? pit_disc_next_session_start(disc, disc->n_sessions - 1) : 0;

    if (!start_session(disc, error))
        return FALSE;
    for (gsize at = 0; at + entry_size <= chunk->size; at += entry_size) {
        const guint8 *entry = chunk->bytes + at, *rest = entry + 2 * width;
        PitTrack *track =
            add_track(nrg, next_number(disc), rest[ETN_MODE], 0, pit_load_be(entry, chunk->width),
                      pit_load_be(entry + width, chunk->width), error);

        if (!track)
            return FALSE;

        PitFragment *stored = &nrg->table->fragments[disc->n_tracks - 1];
        track->index[0] = lba;
        track->index[1] = stored->lba =
            find_start(stored, track->number, pit_load_be32(rest + ETN_START),
                       lba + (at ? PIT_PREGAP_SECTORS : 0));
        disc->sessions[track->session].lead_out = lba = stored->lba + stored->count;
    }
    return TRUE;
}

static gboolean read_cues(Nrg *nrg, const Chunk *chunk, G_GNUC_UNUSED GError **error)
{
    nrg->cues = *chunk;
    return TRUE;
}

static gboolean read_cd_text(Nrg *nrg, const Chunk *chunk, G_GNUC_UNUSED GError **error)
{
    pit_track_table_set_cd_text(nrg->table, chunk->bytes, chunk->size);
    return TRUE;
}

static gboolean read_medium(Nrg *nrg, const Chunk *chunk, G_GNUC_UNUSED GError **error)
{
    const guint32 media = chunk->size >= 4 ? pit_load_be32(chunk->bytes) : 0;

    nrg->table->says_dvd = media & MEDIA_DVD && !(media & MEDIA_CD);
    return TRUE;
}

/* The other chunks repeat what these say, or are settings for the burning. */
static gboolean read_chunk(Nrg *nrg, const guint8 *head, GError **error)
{
    static const struct {
        char id[ID_SIZE + 1];
        int width;
        gboolean (*read)(Nrg *nrg, const Chunk *chunk, GError **error);
    } kinds[] = {
        { "CUES", 4, read_cues },          { "CUEX", 8, read_cues },
        { "DAOI", 4, read_disc_at_once },  { "DAOX", 8, read_disc_at_once },
        { "ETNF", 4, read_track_at_once }, { "ETN2", 8, read_track_at_once },
        { "CDTX", 0, read_cd_text },       { "MTYP", 0, read_medium },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++) {
        const Chunk chunk = { head + CHUNK_HEAD_SIZE, pit_load_be32(head + ID_SIZE),
                              kinds[i].width };

        if (memcmp(head, kinds[i].id, ID_SIZE) == 0)
            return kinds[i].read(nrg, &chunk, error);
    }
    return TRUE;
}

static gboolean read_chunks(Nrg *nrg, GError **error)
{
    const GByteArray *bytes = nrg->table->bytes;

    for (gsize at = 0;; at += CHUNK_HEAD_SIZE + pit_load_be32(bytes->data + at + ID_SIZE)) {
        const guint8 *head = bytes->data + at;
        const gsize room = bytes->len - at;
        const gboolean is_whole =
            room >= CHUNK_HEAD_SIZE && pit_load_be32(head + ID_SIZE) <= room - CHUNK_HEAD_SIZE;

        if (room >= ID_SIZE && memcmp(head, "END!", ID_SIZE) == 0 && !nrg->cues.bytes)
            return TRUE;
        if (is_whole ? read_chunk(nrg, head, error)
                     : PIT_FAIL(error, CORRUPT, "the list of tracks breaks off"))
            continue;
        g_prefix_error(error, "%s: at byte %" G_GUINT64_FORMAT ": ", nrg->table->image->reader.name,
                       nrg->table->start + at);
        return FALSE;
    }
}

gboolean pit_nrg_has_footer(const guint8 *tail, G_GNUC_UNUSED guint64 file_size)
{
    /* The second version's offset has zeros where sectors that end in "NER5" by chance would not.
     */
    return memcmp(tail, "NER5\0\0", 6) == 0 || memcmp(tail + ID_SIZE, "NERO", ID_SIZE) == 0;
}

PitReader *pit_nrg_open(const PitImageFile *file, GError **error)
{
    g_auto(PitTrackTable) table = { 0 };
    guint8 tail[PIT_IMAGE_TAIL_SIZE];

    if (!pit_source_read(file->source, file->source->size - sizeof tail, tail, sizeof tail, error))
        return NULL;

    const int width = memcmp(tail, "NER5", ID_SIZE) == 0 ? 8 : 4;
    if (!pit_track_table_read(&table, "nrg", file, pit_load_be(tail + sizeof tail - width, width),
                              error) ||
        !read_chunks(&(Nrg){ .table = &table, .disc = table.image->reader.disc }, error))
        return NULL;
    return pit_track_table_finish(&table, error);
}
