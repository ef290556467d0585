#include "image/mds/mds.h"

#include "base/bytes.h"
#include "cd/sector.h"
#include "cd/subchannel.h"
#include "cd/toc.h"
#include "image/mds/layout.h"

#define DATA_NAME "*.mdf"

typedef struct {
    PitWriter writer;
    PitFile *mds, *mdf;
    GByteArray *bad_sectors;
    gboolean fills_pregap[PIT_MAX_TRACKS + 1]; /* by track number */
    guint8 records[PIT_BATCH_SECTORS][PIT_SECTOR_SIZE + PIT_SUBCHANNEL_SIZE];
} MdsWriter;

/* The offsets of the blocks, which follow one another in this order. */
typedef struct {
    gsize entries, indexes, file, name, extensions, end;
} Plan;

typedef struct {
    gboolean of_data, of_audio;
} Subchannels;

static const PitOption options[] = {
    { "save-subchannels", "For MDS, store the subchannel of both kinds of track", PIT_OPTION_FLAG,
      G_STRUCT_OFFSET(Subchannels, of_data), .is_shorthand = TRUE,
      .second_offset = G_STRUCT_OFFSET(Subchannels, of_audio) },
    { "save-data-subchannels", "For MDS, store the subchannel of data tracks", PIT_OPTION_FLAG,
      .offset = G_STRUCT_OFFSET(Subchannels, of_data) },
    { "save-audio-subchannels", "For MDS, store the subchannel of audio tracks", PIT_OPTION_FLAG,
      .offset = G_STRUCT_OFFSET(Subchannels, of_audio) },
    { 0 },
};

static const Subchannels defaults = { TRUE, TRUE };
static const PitOptionSet option_set = { options, &defaults, sizeof defaults };

static gboolean start(PitWriter *writer, GError **error)
{
    MdsWriter *mds = (MdsWriter *)writer;
    const Subchannels *saved = pit_options_get(writer->request->options, &option_set);

    writer->keeps_subchannel[FALSE] = saved->of_data;
    writer->keeps_subchannel[TRUE] = saved->of_audio;
    writer->marks_damage = TRUE;
    pit_writer_warn_of_metadata(writer, PIT_LOSES_INDEXES | PIT_LOSES_CODES | PIT_LOSES_TEXT |
                                            PIT_LOSES_REMARKS);
    mds->bad_sectors = g_byte_array_new();
    mds->mds = pit_writer_create(writer, NULL, error);
    mds->mdf = mds->mds ? pit_writer_create(writer, ".mdf", error) : NULL;
    return mds->mdf != NULL;
}

static gsize stride_of(const PitWriter *writer, const PitTrack *track)
{
    return PIT_SECTOR_SIZE +
           (writer->keeps_subchannel[track->mode == PIT_TRACK_AUDIO] ? PIT_SUBCHANNEL_SIZE : 0);
}

/* Whether libmirage would make just this sector for a gap. In Mode 2, it makes Form 1. */
static gboolean is_empty(const PitWriter *writer, const PitTrack *track, const PitSectors *sectors,
                         int i)
{
    guint8 empty[PIT_SECTOR_SIZE];

    pit_sector_make_empty(empty, sectors->lba + i, track->mode);
    return track->mode != PIT_TRACK_MODE2 && memcmp(empty, sectors->data[i], sizeof empty) == 0 &&
           (stride_of(writer, track) == PIT_SECTOR_SIZE ||
            pit_all_zero(sectors->subchannel[i] + PIT_RW_OFFSET,
                         PIT_SUBCHANNEL_SIZE - PIT_RW_OFFSET));
}

static gboolean write_sectors(PitWriter *writer, const PitTrack *track, const PitSectors *sectors,
                              GError **error)
{
    MdsWriter *mds = (MdsWriter *)writer;
    const gsize stride = stride_of(writer, track);

    for (int i = 0; i < sectors->count; i++) {
        guint8 lba[4];

        pit_store_le32(lba, (guint32)(sectors->lba + i));
        if (pit_status_is_damage(sectors->status[i]))
            g_byte_array_append(mds->bad_sectors, lba, sizeof lba);
        if (sectors->lba + i < track->index[1] && !mds->fills_pregap[track->number])
            mds->fills_pregap[track->number] = !is_empty(writer, track, sectors, i);
        if (stride > PIT_SECTOR_SIZE) {
            memcpy(mds->records[i], sectors->data[i], PIT_SECTOR_SIZE);
            pit_subchannel_interleave(sectors->subchannel[i], mds->records[i] + PIT_SECTOR_SIZE);
        }
    }
    return pit_file_append(mds->mdf, stride > PIT_SECTOR_SIZE ? mds->records[0] : sectors->data[0],
                           (gsize)sectors->count * stride, error);
}

static gboolean starts_session(const PitDisc *disc, const PitTrack *track)
{
    return track == disc->tracks || track->session != track[-1].session;
}

/* libmirage never reads a stated pregap from the MDF, but makes it up. So one that holds something
 * is counted to the track before, as Overdrive and Aaru do, and hidden audio to its own track.
 * A session's data is not moved like that, since its file system is found by the track's start. */
static gboolean states_pregap(const PitWriter *writer, const PitTrack *track)
{
    return !((const MdsWriter *)writer)->fills_pregap[track->number] ||
           (starts_session(writer->disc, track)
                ? track->mode != PIT_TRACK_AUDIO
                : stride_of(writer, track) != stride_of(writer, track - 1));
}

/* Where the track's entry starts, with its stated pregap. */
static int find_entry_start(const PitWriter *writer, const PitTrack *track)
{
    return starts_session(writer->disc, track) || states_pregap(writer, track) ? track->index[0]
                                                                               : track->index[1];
}

static void warn_of_pregap(PitWriter *writer, const PitTrack *track)
{
    if (!((const MdsWriter *)writer)->fills_pregap[track->number])
        return;
    if (states_pregap(writer, track))
        pit_writer_warn(writer,
                        "track %d's pregap is stored, but CDemu will show an empty one instead",
                        track->number);
    else if (starts_session(writer->disc, track))
        pit_writer_warn(
            writer,
            "CDemu will play the audio that is hidden before track %d as part of that track",
            track->number);
    else if (stride_of(writer, track) == PIT_SECTOR_SIZE)
        pit_writer_warn(writer,
                        "without the subchannel, MDS cannot mark a pregap that holds something, so "
                        "that of track %d becomes the end of track %d",
                        track->number, track->number - 1);
}

static void fill_track(const PitWriter *writer, const PitTrack *track, guint8 *entry,
                       guint8 *lengths, gsize file_block)
{
    static const guint8 modes[] = { [PIT_TRACK_AUDIO] = 0xa9,
                                    [PIT_TRACK_MODE1] = 0xaa,
                                    [PIT_TRACK_MODE2] = 0xec,
                                    [PIT_TRACK_MODE0] = 0xaa };
    const PitDisc *disc = writer->disc;
    const int start = find_entry_start(writer, track);
    const int first_read = states_pregap(writer, track) ? track->index[1] : start;
    const int end = track->end == disc->sessions[track->session].lead_out
                        ? track->end
                        : find_entry_start(writer, track + 1);
    guint64 offset = (guint64)(first_read - track->index[0]) * stride_of(writer, track);

    for (const PitTrack *earlier = disc->tracks; earlier < track; earlier++)
        offset += (guint64)(earlier->end - earlier->index[0]) * stride_of(writer, earlier);
    entry[MDS_ENTRY_MODE] = modes[track->mode];
    entry[MDS_ENTRY_SUBCHANNEL] =
        stride_of(writer, track) > PIT_SECTOR_SIZE ? MDS_INTERLEAVED_SUBCHANNEL : 0;
    pit_store_le16(entry + MDS_ENTRY_SECTOR_SIZE, (guint16)stride_of(writer, track));
    pit_store_le16(entry + MDS_ENTRY_ALWAYS_TWO, 2);
    pit_store_le32(entry + MDS_ENTRY_LBA, (guint32)first_read);
    pit_store_le64(entry + MDS_ENTRY_OFFSET, offset);
    pit_store_le32(entry + MDS_ENTRY_FILE_COUNT, 1);
    pit_store_le32(entry + MDS_ENTRY_FILE_BLOCK, (guint32)file_block);
    pit_store_le32(lengths, (guint32)(first_read - start +
                                      (starts_session(disc, track) ? PIT_PREGAP_SECTORS : 0)));
    pit_store_le32(lengths + 4, (guint32)(end - first_read));
}

static void fill_session(const PitDisc *disc, int position, guint8 *block, gsize entries)
{
    const PitSession *session = &disc->sessions[position];

    pit_store_le32(block + MDS_SESSION_START, (guint32)(session->start - PIT_PREGAP_SECTORS));
    pit_store_le32(block + MDS_SESSION_END, (guint32)session->lead_out);
    pit_store_le16(block + MDS_SESSION_NUMBER, (guint16)(position + 1));
    pit_store_le16(block + MDS_SESSION_FIRST_TRACK,
                   (guint16)pit_disc_track_near(disc, session->start)->number);
    pit_store_le16(block + MDS_SESSION_LAST_TRACK,
                   (guint16)pit_disc_track_near(disc, session->lead_out - 1)->number);
    pit_store_le32(block + MDS_SESSION_ENTRIES, (guint32)entries);
}

static void fill_entries(const PitWriter *writer, GBytes *toc, const Plan *plan, guint8 *bytes)
{
    const guint8 *rows = g_bytes_get_data(toc, NULL);

    for (gsize i = 0; i < g_bytes_get_size(toc) / PIT_TOC_ROW_SIZE; i++) {
        const guint8 *row = rows + i * PIT_TOC_ROW_SIZE;
        const gsize at = plan->entries + i * MDS_ENTRY_SIZE,
                    lengths = plan->indexes + i * MDS_INDEX_SIZE;
        guint8 *session =
            bytes + MDS_HEADER_SIZE + (gsize)(row[PIT_TOC_SESSION] - 1) * MDS_SESSION_SIZE;

        if (session[MDS_SESSION_ENTRY_COUNT]++ == 0)
            fill_session(writer->disc, row[PIT_TOC_SESSION] - 1, session, at);
        memcpy(bytes + at + MDS_ENTRY_TOC_ROW, row + 1, PIT_TOC_ROW_SIZE - 1);
        pit_store_le32(bytes + at + MDS_ENTRY_INDEX_BLOCK, (guint32)lengths);
        if (pit_toc_row_is_track(row))
            fill_track(writer, pit_disc_track(writer->disc, row[PIT_TOC_POINT]), bytes + at,
                       bytes + lengths, plan->file);
        else
            session[MDS_SESSION_OTHER_COUNT]++;
    }
}

static void fill_bad_sectors(const GByteArray *lbas, const Plan *plan, guint8 *bytes)
{
    const guint32 words[] = {
        1, (guint32)plan->extensions + 8, MDS_BAD_SECTORS, 4, 1, lbas->len / 4
    };

    pit_store_le32(bytes + MDS_EXTENSIONS, (guint32)plan->extensions);
    for (gsize i = 0; i < G_N_ELEMENTS(words); i++)
        pit_store_le32(bytes + plan->extensions + 4 * i, words[i]);
    memcpy(bytes + plan->extensions + sizeof words, lbas->data, lbas->len);
}

static gboolean finish(PitWriter *writer, GError **error)
{
    const MdsWriter *mds = (MdsWriter *)writer;
    g_autoptr(GBytes) toc = pit_disc_to_tidy_toc(writer->disc);
    const gsize count = g_bytes_get_size(toc) / PIT_TOC_ROW_SIZE;
    Plan plan = { .entries = MDS_HEADER_SIZE + (gsize)writer->disc->n_sessions * MDS_SESSION_SIZE };

    plan.indexes = plan.entries + count * MDS_ENTRY_SIZE;
    plan.file = plan.indexes + count * MDS_INDEX_SIZE;
    plan.name = plan.file + MDS_FILE_SIZE;
    plan.extensions = plan.name + sizeof DATA_NAME;
    plan.end = plan.extensions +
               (mds->bad_sectors->len ? 8 + MDS_BAD_SECTORS_HEAD_SIZE + mds->bad_sectors->len : 0);

    g_autoptr(GArray) file = g_array_set_size(g_array_new(FALSE, TRUE, 1), (guint)plan.end);
    guint8 *bytes = (guint8 *)file->data;
    memcpy(bytes, PIT_MDS_MAGIC, sizeof PIT_MDS_MAGIC);
    bytes[MDS_MAJOR_VERSION] = 1;
    bytes[MDS_MINOR_VERSION] = 3;
    pit_store_le16(bytes + MDS_SESSION_COUNT, (guint16)writer->disc->n_sessions);
    pit_store_le16(bytes + MDS_ALWAYS_TWO, 2);
    pit_store_le32(bytes + MDS_SESSIONS, MDS_HEADER_SIZE);
    fill_entries(writer, toc, &plan, bytes);
    pit_store_le32(bytes + plan.file, (guint32)plan.name);
    memcpy(bytes + plan.name, DATA_NAME, sizeof DATA_NAME);
    if (mds->bad_sectors->len)
        fill_bad_sectors(mds->bad_sectors, &plan, bytes);
    for (int i = 0; i < writer->disc->n_tracks; i++)
        warn_of_pregap(writer, &writer->disc->tracks[i]);
    return pit_file_append(mds->mds, bytes, plan.end, error);
}

static void finalize(PitWriter *writer)
{
    g_clear_pointer(&((MdsWriter *)writer)->bad_sectors, g_byte_array_unref);
}

const PitWriterClass pit_mds_writer = {
    .name = "MDS",
    .description = "an MDS and its MDF",
    .size = sizeof(MdsWriter),
    .options = &option_set,
    .start = start,
    .write = write_sectors,
    .finish = finish,
    .finalize = finalize,
};
