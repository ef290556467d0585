#include "image/cue/layout.h"

#include "base/error.h"
#include "cd/sector.h"
#include "image/sniff.h"

/* Walks the files from start to end. Sector sizes may differ from track to track, so the byte
 * offset is added up and never derived from a time. */
typedef struct {
    PitCueSheet *sheet;
    const PitCueData *data;
    const PitOpenOptions *options;
    PitFragmentReader *image;
    PitCueTrack *track; /* that the sectors being passed belong to */
    /* In this file, a track whose sector size was corrected and that has others after it. */
    const PitCueTrack *resized;
    const PitCueTrack *misfit; /* such a track, if its file then ended inside a sector */
    int file, time, lba;
    guint64 offset;
} Cursor;

static PitFragment fragment_here(const Cursor *cursor)
{
    const PitCueTrackType *type = &cursor->track->type;
    const PitCueData *data = &cursor->data[cursor->file];
    const gboolean motorola =
        g_array_index(cursor->sheet->files, PitCueFile, cursor->file).type == PIT_CUE_MOTOROLA;

    return (PitFragment){
        .lba = cursor->lba,
        .mode = type->mode,
        .storage = type->storage,
        .subchannel = type->subchannel,
        .big_endian = type->mode == PIT_TRACK_AUDIO && !data->is_sound_file &&
                      motorola != cursor->options->swap_audio,
        .source = data->source,
        .offset = cursor->offset,
        .is_sound_file = data->is_sound_file,
    };
}

static guint64 stride_here(const Cursor *cursor)
{
    const PitFragment fragment = fragment_here(cursor);

    return pit_fragment_stride(&fragment);
}

static guint64 bytes_left(const Cursor *cursor)
{
    const guint64 size = cursor->data[cursor->file].source->size;

    return size - MIN(size, cursor->offset);
}

static int sectors_left(const Cursor *cursor)
{
    const guint64 stride = MAX(stride_here(cursor), 1);

    return (int)MIN((bytes_left(cursor) + stride - 1) / stride, PIT_LONGEST_DISC + 1);
}

static void add(Cursor *cursor, PitFragment fragment, int count)
{
    fragment.count = count;
    pit_fragment_reader_add(cursor->image, &fragment);
    /* Past the limit the disc is refused, so the address need not be exact. */
    cursor->lba = MIN(cursor->lba + count, 2 * PIT_LONGEST_DISC);
}

static void add_unstored(Cursor *cursor, PitStorage storage, int count)
{
    add(cursor,
        (PitFragment){ .lba = cursor->lba, .mode = cursor->track->type.mode, .storage = storage },
        count);
}

static void pass_sectors(Cursor *cursor, int count)
{
    const int present = MIN(count, sectors_left(cursor));
    const guint64 stride = stride_here(cursor);

    add(cursor, fragment_here(cursor), present);
    add_unstored(cursor, PIT_STORED_LOST, count - present);
    cursor->time += count;
    cursor->offset += (guint64)count * stride;
}

static void pass_rest_of_file(Cursor *cursor)
{
    if (cursor->resized && bytes_left(cursor) % MAX(stride_here(cursor), 1) != 0)
        cursor->misfit = cursor->resized;
    cursor->resized = NULL;
    pass_sectors(cursor, sectors_left(cursor));
}

static void pass_to_file(Cursor *cursor, int file)
{
    while (cursor->file < file) {
        pass_rest_of_file(cursor);
        cursor->file++;
        cursor->time = 0;
        cursor->offset = 0;
    }
}

/* Whether the sector `ahead` sectors further on in the file states the address `lba`. */
static gboolean has_header(const Cursor *cursor, int ahead, int lba)
{
    guint8 header[PIT_HEADER_END];

    return pit_source_read(cursor->data[cursor->file].source,
                           cursor->offset + (guint64)ahead * stride_here(cursor), header,
                           sizeof header, NULL) &&
           pit_sector_has_sync(header) && pit_sector_has_address(header, lba);
}

static int given_or(int value, int fallback)
{
    return value == CUE_UNSET ? fallback : value;
}

/* Some sheets count the gap between sessions in their times, and give the lead-out as a position.
 * Returns how many sectors remain up to that lead-out, or CUE_UNSET for the other kind of sheet. */
static int find_counted_lead_out(const Cursor *cursor, const PitCueIndex *next, int standard_gap)
{
    const PitCueSessionGap *gap = &cursor->sheet->gaps[cursor->track->session];
    const int distance = next->time - cursor->time;
    const int remaining = given_or(gap->lead_out, next->time - standard_gap) - cursor->time;

    if (next->file != cursor->file || gap->lead_in != CUE_UNSET || gap->pregap != CUE_UNSET ||
        remaining <= 0 || remaining + PIT_PREGAP_SECTORS > distance)
        return CUE_UNSET;
    if (has_header(cursor, distance, cursor->lba + distance) ||
        has_header(cursor, remaining, cursor->lba + distance))
        return remaining;
    if (gap->lead_out == CUE_UNSET ||
        has_header(cursor, distance, cursor->lba + distance + standard_gap))
        return CUE_UNSET;
    const gboolean is_standard_length = gap->lead_out == standard_gap - PIT_SESSION_HEAD_SECTORS;
    return !is_standard_length || distance - remaining == standard_gap ? remaining : CUE_UNSET;
}

static void end_session(Cursor *cursor)
{
    PitDisc *disc = cursor->image->reader.disc;

    add_unstored(cursor, PIT_STORED_GAP, cursor->track->postgap);
    disc->sessions[disc->n_sessions - 1].lead_out = cursor->lba;
}

/* Moves up to where the track of `first`, its first index, begins. */
static void pass_to_track(Cursor *cursor, const PitCueIndex *first)
{
    pass_to_file(cursor, first->file);
    /* What a new file has before an INDEX 01 is that track's pregap. */
    if (cursor->time > 0 || first->number == 0 || first[-1].file == first->file)
        pass_sectors(cursor, first->time - cursor->time);
}

static void cross_session_gap(Cursor *cursor, const PitCueIndex *first)
{
    const int session = cursor->track->session;
    const PitCueSessionGap *gap = &cursor->sheet->gaps[session];
    const int lead_out = pit_lead_out_sectors(session);
    const int remaining = find_counted_lead_out(cursor, first, lead_out + PIT_SESSION_HEAD_SECTORS);
    int length;

    g_debug("%s: the sheet's times are taken to %s the gap after session %d",
            cursor->image->reader.name, remaining == CUE_UNSET ? "leave out" : "count",
            session + 1);
    if (remaining == CUE_UNSET) {
        pass_to_track(cursor, first);
        length = given_or(gap->lead_out, lead_out) + given_or(gap->lead_in, PIT_LEAD_IN_SECTORS) +
                 given_or(gap->pregap, PIT_PREGAP_SECTORS);
    } else {
        pass_sectors(cursor, remaining);
        length = first->time - cursor->time;
        if (sectors_left(cursor) > length && !has_header(cursor, 0, cursor->lba + length))
            cursor->offset += (guint64)length * stride_here(cursor);
        cursor->time = first->time;
    }
    end_session(cursor);

    /* Whatever exceeds the standard gap is pregap of the next track. */
    PitDisc *disc = cursor->image->reader.disc;
    const int standard = MIN(length, lead_out + PIT_SESSION_HEAD_SECTORS);
    cursor->lba += standard;
    cursor->track = &cursor->sheet->tracks[first->track];
    add_unstored(cursor, PIT_STORED_GAP, length - standard);
    disc->n_sessions++;
}

static void enter_high_density_area(Cursor *cursor, const PitCueIndex *first)
{
    pass_to_track(cursor, first);
    end_session(cursor);
    cursor->lba = MAX(cursor->lba, PIT_HIGH_DENSITY_LBA);
    cursor->image->reader.disc->n_sessions++;
}

/* The track's sectors in the file of its INDEX 01. `*pregap` of them come before that. */
static PitFragment look_at_track(const Cursor *cursor, const PitCueIndex *first, int *pregap)
{
    const GArray *indexes = cursor->sheet->indexes;
    const PitCueIndex *one = first + (first->number == 0), *next = one,
                      *end = &g_array_index(indexes, PitCueIndex, indexes->len);
    Cursor there = *cursor;

    if (one->file != cursor->file)
        there = (Cursor){ cursor->sheet, cursor->data, cursor->options, .track = cursor->track,
                          .file = one->file };
    while (next < end && next->track == one->track)
        next++;

    PitFragment fragment = fragment_here(&there);
    fragment.count = next < end && next->file == one->file ? next->time - there.time : G_MAXINT;
    *pregap = one->time - there.time;
    return fragment;
}

static void correct_storage(Cursor *cursor, const PitCueIndex *first)
{
    PitCueTrackType *type = &cursor->track->type;
    int pregap = 0;
    PitFragment found = look_at_track(cursor, first, &pregap);

    if (found.is_sound_file ||
        !pit_correct_storage(&found, pregap, cursor->track->number, &cursor->image->reader))
        return;
    if (found.mode != type->mode)
        type->session_format = PIT_SESSION_XA;
    type->mode = found.mode;
    type->storage = found.storage;
    type->subchannel = found.subchannel;
    if (found.count != G_MAXINT)
        cursor->resized = cursor->track;
}

/* Many programs write a CD Extra as if it had one session, but its data states its addresses. Some
 * give the gap as the track's pregap, or only the last two seconds of it. */
static void find_unlisted_session(Cursor *cursor, PitCueIndex *first)
{
    PitReader *reader = &cursor->image->reader;
    PitDisc *disc = reader->disc;
    const int start =
        cursor->lba + pit_lead_out_sectors(disc->n_sessions - 1) + PIT_SESSION_HEAD_SECTORS;
    const PitCueIndex *one = first + (first->number == 0);
    int stored = 0;
    const PitFragment track = look_at_track(cursor, first, &stored);

    if (disc->medium != &pit_medium_cd || one->file != cursor->file)
        return;
    if (!pit_fragment_starts_at(&track, stored, start + cursor->track->pregap + stored)) {
        if (stored > PIT_PREGAP_SECTORS || !pit_fragment_starts_at(&track, stored, start))
            return;
        pit_reader_warn(reader,
                        "track %d's pregap is taken as the gap before a session, which is not kept",
                        cursor->track->number);
        cursor->track->pregap = 0;
        cursor->offset += (guint64)stored * stride_here(cursor);
        cursor->time = first->time = one->time;
    }
    pit_reader_warn(reader,
                    "the sheet has no session line before track %d, but by its addresses it starts "
                    "one at LBA %d",
                    cursor->track->number, start);
    disc->sessions[disc->n_sessions++ - 1].lead_out = cursor->lba;
    cursor->lba = start;
}

static PitTrack *start_track(Cursor *cursor, PitCueIndex *first)
{
    PitCueTrack *next = &cursor->sheet->tracks[first->track];
    PitDisc *disc = cursor->image->reader.disc;
    const gboolean follows = first->track > 0 && next->session == cursor->track->session;

    if (follows) {
        pass_to_track(cursor, first);
        add_unstored(cursor, PIT_STORED_GAP, cursor->track->postgap);
    } else if (first->track > 0) {
        (cursor->sheet->is_gd_rom ? enter_high_density_area : cross_session_gap)(cursor, first);
    }
    cursor->track = next;
    correct_storage(cursor, first);
    if (follows)
        find_unlisted_session(cursor, first);

    PitTrack *track = pit_disc_add_track(disc, next->number, next->type.mode, cursor->lba);
    PitSession *session = &disc->sessions[track->session];
    track->control |= next->flags;
    g_strlcpy(track->isrc, next->isrc, sizeof track->isrc);
    session->format = MAX(session->format, next->type.session_format);
    add_unstored(cursor, PIT_STORED_GAP, next->pregap);
    return track;
}

static gboolean check_stored(Cursor *cursor, const PitCueIndex *index, GError **error)
{
    const PitSource *source = cursor->data[cursor->file].source;

    /* A pregap may be empty, so INDEX 00 may stand at the very end. */
    if (cursor->offset + (index->number > 0) <= source->size)
        return TRUE;
    if (!cursor->options->salvage)
        return PIT_FAIL(error, CORRUPT,
                        "line %d: track %d needs byte %" G_GUINT64_FORMAT
                        " of %s, which ends at byte %" G_GUINT64_FORMAT
                        "; the salvage option keeps what there is",
                        index->line, cursor->track->number, cursor->offset, source->name,
                        source->size);
    pit_report_add(cursor->image->reader.report, PIT_DAMAGE,
                   "%s: line %d: this part of track %d is missing from %s",
                   cursor->image->reader.name, index->line, cursor->track->number, source->name);
    return TRUE;
}

gboolean pit_cue_lay_out(PitCueSheet *sheet, const PitCueData *data, const PitOpenOptions *options,
                         PitFragmentReader *image, GError **error)
{
    Cursor cursor = { sheet, data, options, image, .track = &sheet->tracks[0] };
    PitCueIndex *indexes = &g_array_index(sheet->indexes, PitCueIndex, 0);
    PitTrack *track = NULL;

    for (guint i = 0; i < sheet->indexes->len; i++) {
        PitCueIndex *index = &indexes[i];
        const gboolean last_in_file = i + 1 == sheet->indexes->len || index[1].file != index->file;

        if (!track || index->track != index[-1].track)
            track = start_track(&cursor, index);
        pass_to_file(&cursor, index->file);
        pass_sectors(&cursor, index->time - cursor.time);
        if (!check_stored(&cursor, index, error))
            return FALSE;
        if (index->number > 0)
            track->index[track->last_index = index->number] = cursor.lba;
        /* Nothing tells how long a lost track was. */
        if (index->number > 0 && last_in_file && sectors_left(&cursor) == 0)
            pass_sectors(&cursor, 1);
    }
    pass_to_file(&cursor, (int)sheet->files->len - 1);
    pass_rest_of_file(&cursor);
    end_session(&cursor);
    return !cursor.misfit ||
           PIT_FAIL(error, CORRUPT,
                    "line %d: track %d has another sector size than the sheet says, and the times "
                    "after it do not fit that size, so nothing shows where it ends",
                    cursor.misfit->line, cursor.misfit->number);
}
