#include "cd/toc.h"

#include <string.h>

#include "base/error.h"

/* Real discs have a handful. */
#define MAX_FURTHER_ROWS 16

/* The rows that matter, by track and by session number. */
typedef struct {
    const guint8 *tracks[PIT_MAX_TRACKS + 1];
    const guint8 *firsts[PIT_MAX_TRACKS + 1], *lead_outs[PIT_MAX_TRACKS + 1];
} Points;

static gboolean file_row(Points *points, const guint8 *row, gsize number, GError **error)
{
    const guint8 session = row[PIT_TOC_SESSION], point = row[PIT_TOC_POINT];
    const guint8 *time = row + PIT_TOC_PMSF, **slot = NULL;

    if (row[PIT_TOC_ADR_CONTROL] >> 4 != 1)
        return TRUE;
    if (session < 1 || session > PIT_MAX_TRACKS)
        return PIT_FAIL(error, CORRUPT, "TOC row %zu names session %d", number, session);
    if (point == PIT_POINT_FIRST_TRACK)
        points->firsts[session] = row;
    else if (point == PIT_POINT_LEAD_OUT)
        slot = &points->lead_outs[session];
    else if (pit_toc_row_is_track(row))
        slot = &points->tracks[point];
    if (!slot)
        return TRUE;

    if (time[1] > 59 || time[2] >= PIT_SECTORS_PER_SECOND)
        return PIT_FAIL(error, CORRUPT, "TOC row %zu has the impossible time %02d:%02d:%02d",
                        number, time[0], time[1], time[2]);
    if (*slot && memcmp(*slot + PIT_TOC_PMSF, time, 3) != 0)
        return PIT_FAIL(error, CORRUPT, "TOC row %zu gives point 0x%02x a second address", number,
                        point);
    *slot = row;
    return TRUE;
}

static gboolean add_track(PitDisc *disc, const Points *points, const guint8 *row, GError **error)
{
    const int number = row[PIT_TOC_SESSION];
    const guint8 control = row[PIT_TOC_ADR_CONTROL] & 15;
    PitSession *session = &disc->sessions[number - 1];

    if (!points->lead_outs[number])
        return PIT_FAIL(error, CORRUPT, "the TOC has no lead-out (point A2) for session %d",
                        number);
    session->lead_out = pit_msf_to_lba(points->lead_outs[number] + PIT_TOC_PMSF);
    session->format = points->firsts[number] ? points->firsts[number][PIT_TOC_PMSF + 1] : 0;
    disc->n_sessions = number;

    const PitTrackMode data = session->format == PIT_SESSION_CD ? PIT_TRACK_MODE1 : PIT_TRACK_MODE2;
    pit_disc_add_track(disc, row[PIT_TOC_POINT], control & PIT_FLAG_DATA ? data : PIT_TRACK_AUDIO,
                       pit_msf_to_lba(row + PIT_TOC_PMSF))
        ->control = control;
    return TRUE;
}

PitDisc *pit_disc_from_toc(const guint8 *rows, gsize count, GError **error)
{
    g_autoptr(PitDisc) disc = pit_disc_new();
    Points points = { 0 };

    for (gsize i = 0; i < count; i++) {
        if (!file_row(&points, rows + i * PIT_TOC_ROW_SIZE, i, error))
            return NULL;
    }
    for (int number = 1; number <= PIT_MAX_TRACKS; number++) {
        if (points.tracks[number] && !add_track(disc, &points, points.tracks[number], error))
            return NULL;
    }
    disc->toc = g_bytes_new(rows, count * PIT_TOC_ROW_SIZE);
    return pit_disc_finish(disc, error) ? g_steal_pointer(&disc) : NULL;
}

static void append_row(GByteArray *rows, const PitTrack *track, int point, const guint8 pmsf[3])
{
    guint8 row[PIT_TOC_ROW_SIZE] = { (guint8)(track->session + 1), 0x10 | track->control, 0,
                                     (guint8)point };

    memcpy(row + PIT_TOC_PMSF, pmsf, 3);
    g_byte_array_append(rows, row, sizeof row);
}

static void append_address(GByteArray *rows, const PitTrack *track, int point, int lba)
{
    guint8 time[3];

    pit_frames_to_msf(pit_lba_to_frames(lba), time);
    append_row(rows, track, point, time);
}

/* Such as B0 and C0, which say where a recorder may go on. */
static void append_further_rows(GByteArray *rows, GBytes *toc, int session)
{
    gsize size = 0;
    const guint8 *row = toc ? g_bytes_get_data(toc, &size) : NULL;

    for (int room = MAX_FURTHER_ROWS; size > 0 && room > 0;
         row += PIT_TOC_ROW_SIZE, size -= PIT_TOC_ROW_SIZE) {
        if (row[PIT_TOC_SESSION] == session && row[PIT_TOC_ADR_CONTROL] >> 4 != 1) {
            g_byte_array_append(rows, row, PIT_TOC_ROW_SIZE);
            room--;
        }
    }
}

GBytes *pit_disc_to_toc(const PitDisc *disc)
{
    return disc->toc ? g_bytes_ref(disc->toc) : pit_disc_to_tidy_toc(disc);
}

void pit_disc_mend_toc(PitDisc *disc)
{
    g_autoptr(GBytes) old = disc->toc;

    disc->toc = old ? pit_disc_to_tidy_toc(disc) : NULL;
}

GBytes *pit_disc_to_tidy_toc(const PitDisc *disc)
{
    GByteArray *rows = g_byte_array_new();

    for (int i = 0; i < disc->n_sessions; i++) {
        const PitSession *session = &disc->sessions[i];
        const PitTrack *first = pit_disc_track_near(disc, session->start);
        const PitTrack *last = pit_disc_track_near(disc, session->lead_out - 1);

        append_row(rows, first, PIT_POINT_FIRST_TRACK,
                   (guint8[]){ (guint8)first->number, session->format, 0 });
        append_row(rows, last, PIT_POINT_LAST_TRACK, (guint8[]){ (guint8)last->number, 0, 0 });
        append_address(rows, last, PIT_POINT_LEAD_OUT, session->lead_out);
        for (const PitTrack *track = first; track <= last; track++)
            append_address(rows, track, track->number, track->index[1]);
        append_further_rows(rows, disc->toc, i + 1);
    }
    return g_byte_array_free_to_bytes(rows);
}
