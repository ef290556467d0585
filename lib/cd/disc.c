#include "cd/disc.h"

#include <string.h>

#include "base/error.h"

PitDisc *pit_disc_new(void)
{
    PitDisc *disc = g_atomic_rc_box_new0(PitDisc);

    disc->medium = &pit_medium_cd;
    return disc;
}

PitDisc *pit_disc_copy(const PitDisc *disc)
{
    PitDisc *copy = pit_disc_new();

    *copy = *disc;
    copy->remarks = g_strdupv(disc->remarks);
    if (copy->cd_text)
        g_bytes_ref(copy->cd_text);
    if (copy->toc)
        g_bytes_ref(copy->toc);
    return copy;
}

PitDisc *pit_disc_ref(PitDisc *disc)
{
    return g_atomic_rc_box_acquire(disc);
}

static void clear_disc(gpointer data)
{
    PitDisc *disc = data;

    g_bytes_unref(disc->cd_text);
    g_bytes_unref(disc->toc);
    g_strfreev(disc->remarks);
}

void pit_disc_unref(PitDisc *disc)
{
    g_atomic_rc_box_release_full(disc, clear_disc);
}

PitTrack *pit_disc_add_track(PitDisc *disc, int number, PitTrackMode mode, int index1)
{
    g_assert(disc->n_tracks < PIT_MAX_TRACKS);
    disc->n_sessions = MAX(disc->n_sessions, 1);

    PitTrack *track = &disc->tracks[disc->n_tracks++];
    *track = (PitTrack){
        .number = number,
        .session = disc->n_sessions - 1,
        .mode = mode,
        .control = mode == PIT_TRACK_AUDIO ? 0 : PIT_FLAG_DATA,
        .last_index = 1,
        .index = { index1, index1 },
    };
    return track;
}

static gboolean start_session(PitDisc *disc, PitTrack *first, GError **error)
{
    PitSession *session = &disc->sessions[first->session];

    if (session->lead_out > disc->medium->lba_limit)
        return PIT_FAIL(error, UNSUPPORTED, "the lead-out is at LBA %d; a %s ends by LBA %d",
                        session->lead_out, disc->medium->name, disc->medium->lba_limit);
    session->start = 0;
    if (first->session > 0) {
        /* Images of GD-ROMs may fill the first area right up to the second. */
        const gboolean is_area = disc->medium == &pit_medium_gd_rom;

        session->start =
            is_area ? first->index[0]
                    : MIN(pit_disc_next_session_start(disc, first->session - 1), first->index[1]);
        if (session->start - (is_area ? 0 : PIT_PREGAP_SECTORS) < session[-1].lead_out)
            return PIT_FAIL(error, CORRUPT, "session %d starts at LBA %d, inside the one before",
                            first->session + 1, session->start);
    }
    first->index[0] = session->start;
    session->held_start = session->start;
    session->held_end = session->lead_out;
    return TRUE;
}

static gboolean check_indexes(const PitTrack *track, GError **error)
{
    for (int i = 0; i <= track->last_index; i++) {
        const int next = i < track->last_index ? track->index[i + 1] : track->end;

        if (next < track->index[i] + (i > 0))
            return PIT_FAIL(error, CORRUPT, "track %d: index %d starts at LBA %d but ends at %d",
                            track->number, i, track->index[i], next);
    }
    return TRUE;
}

static gboolean check_medium(const PitDisc *disc, GError **error)
{
    const PitTrack *first = disc->tracks;

    if (disc->medium == &pit_medium_dvd && (disc->n_tracks > 1 || first->mode != PIT_TRACK_MODE1 ||
                                            first->index[1] != 0 || first->last_index > 1))
        return PIT_FAIL(error, CORRUPT, "a DVD has one plain track of data");
    return disc->medium != &pit_medium_gd_rom || (disc->n_sessions <= 2 && first->number == 1) ||
           PIT_FAIL(error, CORRUPT, "a GD-ROM starts with track 1, and has no more than two areas");
}

gboolean pit_disc_finish(PitDisc *disc, GError **error)
{
    int sessions = 0;

    if (disc->n_tracks == 0)
        return PIT_FAIL(error, CORRUPT, "there are no tracks");
    for (int i = 0; i < disc->n_tracks; i++) {
        PitTrack *track = &disc->tracks[i];

        if (track->number < 1 || track->number > PIT_MAX_TRACKS ||
            (i > 0 && track->number != track[-1].number + 1))
            return PIT_FAIL(error, CORRUPT, "track %d is out of sequence", track->number);
        if (i > 0 && track->session == track[-1].session)
            continue;
        if (track->session != sessions++)
            return PIT_FAIL(error, CORRUPT, "session %d has no tracks", sessions);
        if (!start_session(disc, track, error))
            return FALSE;
    }
    if (sessions != disc->n_sessions)
        return PIT_FAIL(error, CORRUPT, "session %d has no tracks", sessions + 1);

    for (int i = 0; i < disc->n_tracks; i++) {
        PitTrack *track = &disc->tracks[i];
        const gboolean last = i + 1 == disc->n_tracks || track[1].session != track->session;

        track->end = last ? disc->sessions[track->session].lead_out : track[1].index[0];
        if (!check_indexes(track, error))
            return FALSE;
    }
    return check_medium(disc, error);
}

const PitTrack *pit_disc_track(const PitDisc *disc, int number)
{
    if (number < pit_disc_get_first_track(disc) || number > pit_disc_get_last_track(disc))
        return NULL;
    return &disc->tracks[number - disc->tracks[0].number];
}

const PitTrack *pit_disc_track_near(const PitDisc *disc, int lba)
{
    const PitTrack *track = disc->tracks, *last = track + disc->n_tracks - 1;

    while (
        track < last && lba >= track->end &&
        (track[1].session == track->session || lba >= track[1].index[0] - PIT_SESSION_HEAD_SECTORS))
        track++;
    return track;
}

const PitTrack *pit_disc_track_at(const PitDisc *disc, int lba)
{
    const PitTrack *track = pit_disc_track_near(disc, lba);

    return lba >= track->index[0] && lba < track->end ? track : NULL;
}

guint8 pit_track_flags(const PitTrack *track)
{
    return track->control &
           (track->mode == PIT_TRACK_AUDIO ? ~PIT_FLAG_DATA
                                           : ~(PIT_FLAG_DATA | PIT_FLAG_INCREMENTAL));
}

gboolean pit_track_is_incremental(const PitTrack *track)
{
    return track->mode != PIT_TRACK_AUDIO && track->control & PIT_FLAG_INCREMENTAL;
}

int pit_track_index_at(const PitTrack *track, int lba)
{
    int index = 0;

    while (index < track->last_index && lba >= track->index[index + 1])
        index++;
    return index;
}

char *pit_track_format_time(const PitTrack *track, int lba)
{
    const int frames = ABS(lba - track->index[1]), seconds = frames / PIT_SECTORS_PER_SECOND;

    return g_strdup_printf("%s%d:%02d.%02d", lba < track->index[1] ? "-" : "", seconds / 60,
                           seconds % 60,
                           frames % PIT_SECTORS_PER_SECOND * 100 / PIT_SECTORS_PER_SECOND);
}

gboolean pit_track_lacks_pregap_after_data(const PitTrack *track)
{
    return track->mode == PIT_TRACK_AUDIO && track[-1].mode != PIT_TRACK_AUDIO &&
           track->session == track[-1].session && track->index[0] == track->index[1];
}

int pit_disc_lead_out(const PitDisc *disc)
{
    return disc->sessions[disc->n_sessions - 1].lead_out;
}

int pit_disc_end(const PitDisc *disc)
{
    return pit_disc_lead_out(disc) + pit_lead_out_sectors(disc->n_sessions - 1);
}

int pit_disc_next_session_start(const PitDisc *disc, int position)
{
    return disc->sessions[position].lead_out + pit_lead_out_sectors(position) +
           PIT_SESSION_HEAD_SECTORS;
}

int pit_disc_count_track_sectors(const PitDisc *disc, int before_lba)
{
    int count = 0;

    for (int i = 0; i < disc->n_sessions; i++)
        count += CLAMP(before_lba, disc->sessions[i].start, disc->sessions[i].lead_out) -
                 disc->sessions[i].start;
    return count;
}

guint64 pit_disc_count_track_bytes(const PitDisc *disc, int before_lba)
{
    return pit_medium_count_bytes(disc->medium, pit_disc_count_track_sectors(disc, before_lba));
}

int pit_disc_next_held(const PitDisc *disc, int *lba)
{
    for (int i = 0; i < disc->n_sessions; i++) {
        if (*lba < disc->sessions[i].held_end) {
            *lba = MAX(*lba, disc->sessions[i].held_start);
            return disc->sessions[i].held_end - *lba;
        }
    }
    return 0;
}

int pit_disc_get_first_track(const PitDisc *disc)
{
    return disc->tracks[0].number;
}

int pit_disc_get_last_track(const PitDisc *disc)
{
    return disc->tracks[0].number + disc->n_tracks - 1;
}

gboolean pit_disc_get_track(const PitDisc *disc, int number, PitTrackMode *mode, int *start,
                            int *end)
{
    const PitTrack *track = pit_disc_track(disc, number);

    if (!track)
        return FALSE;
    if (mode)
        *mode = track->mode;
    if (start)
        *start = track->index[1];
    if (end)
        *end = track->end;
    return TRUE;
}

gboolean pit_disc_add_remark(PitDisc *disc, int track, const char *text)
{
    const guint count = disc->remarks ? g_strv_length(disc->remarks) : 0;

    if (count == PIT_MAX_REMARKS)
        return FALSE;
    disc->remarks = g_renew(char *, disc->remarks, count + 2);
    disc->remarks[count] = g_strdup_printf("%02d%s", track, text);
    disc->remarks[count + 1] = NULL;
    return TRUE;
}

gboolean pit_is_isrc(const char *text)
{
    return strlen(text) == PIT_ISRC_LENGTH && strspn(text, G_CSET_A_2_Z G_CSET_DIGITS) >= 5 &&
           strspn(text + 5, G_CSET_DIGITS) == PIT_ISRC_LENGTH - 5;
}

gboolean pit_is_catalog(const char *text)
{
    return strlen(text) == PIT_CATALOG_LENGTH && strspn(text, G_CSET_DIGITS) == PIT_CATALOG_LENGTH;
}

const char *pit_track_mode_name(PitTrackMode mode)
{
    static const char *const names[] = { "audio", "mode1", "mode2", "mode0" };

    return names[mode];
}
