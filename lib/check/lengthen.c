#include "check/lengthen.h"

#include <string.h>

#include "cd/findings.h"
#include "cd/subchannel.h"

typedef struct {
    PitReader reader;
    PitReader *image;
} Lengthened;

static gboolean load(PitReader *reader, const PitSectors *sectors, G_GNUC_UNUSED GByteArray *packed,
                     GError **error)
{
    PitReader *image = ((Lengthened *)reader)->image;

    pit_sectors_set_unreadable(sectors);
    for (int i = 0; i < reader->disc->n_tracks; i++) {
        const PitTrack *old = &image->disc->tracks[i];
        const int shift = reader->disc->tracks[i].index[0] - old->index[0];
        PitSectors part = pit_sectors_within(sectors, old->index[0] + shift, old->end + shift);

        part.lba -= shift;
        if (!pit_reader_read_sectors(image, &part, error))
            return FALSE;
        /* Only a sheet lets tracks slip, and the Q that was made for it has slipped too. */
        if (shift)
            pit_subchannel_generate(reader->disc, part.lba + shift, part.count, part.subchannel[0]);
    }
    return TRUE;
}

/* Other damage at a track's end says nothing of its length, which a copy may have wrong. */
static gboolean shows_cut(const PitReader *image, PitFault fault)
{
    const gboolean is_as_opened = !image->disc->origin.drive[0] && !pit_reader_has_rot(image);

    return fault == PIT_FAULT_TRUNCATED || (fault == PIT_FAULT_UNCONFIRMED && is_as_opened) ||
           (fault == PIT_FAULT_UNREADABLE && image->salvages && strcmp(image->format, "cue") == 0);
}

static gboolean is_cut(const PitReader *image, const PitTrack *track, const GArray *findings)
{
    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *finding = &g_array_index(findings, PitFinding, i);

        if (shows_cut(image, finding->fault) && pit_finding_track(finding, image->disc) == track &&
            finding->lba + finding->count >= track->end)
            return TRUE;
    }
    return FALSE;
}

/* Up to the next track's index 1, since formats differ in whose the gap is. */
static int span_of(const PitDisc *disc, const PitTrack *track)
{
    const gboolean is_last = track->end == disc->sessions[track->session].lead_out;

    return (is_last ? track->end : track[1].index[1]) - track->index[1];
}

static int count_missing(const PitDisc *disc, const PitTrack *track, const GPtrArray *copies)
{
    int most = 0;

    for (guint i = 0; i < copies->len; i++) {
        const PitDisc *other = ((const PitReader *)copies->pdata[i])->disc;
        const PitTrack *twin = pit_disc_track(other, track->number);

        /* An ISO ends before the gap that follows it. */
        if (twin && other->n_tracks == 1)
            most = MAX(most, (twin->end - twin->index[1]) - (track->end - track->index[1]));
        else if (twin && disc->n_tracks == 1)
            most = MAX(most, twin->end - track->end);
        else if (twin)
            most = MAX(most, span_of(other, twin) - span_of(disc, track));
    }
    return most;
}

static gboolean has_dvd(const GPtrArray *copies)
{
    for (guint i = 0; i < copies->len; i++) {
        if (((const PitReader *)copies->pdata[i])->disc->medium == &pit_medium_dvd)
            return TRUE;
    }
    return FALSE;
}

PitReader *pit_lengthen(PitReader *image, const GArray *findings, const GPtrArray *copies)
{
    static const PitReaderClass klass = { .load = load };
    g_autoptr(PitReader) reader = pit_reader_new_over(sizeof(Lengthened), &klass, image);
    PitDisc *disc = reader->disc;
    int shift = 0;

    ((Lengthened *)reader)->image = image;
    for (int i = 0; i < disc->n_tracks; i++) {
        const PitTrack *old = &image->disc->tracks[i];
        PitTrack *track = &disc->tracks[i];
        PitSession *session = &disc->sessions[track->session];

        for (int k = 0; k <= track->last_index; k++)
            track->index[k] += shift;
        if (old->index[0] == image->disc->sessions[old->session].start)
            session->held_start = session->start = track->index[0];
        if (is_cut(image, old, findings))
            shift += count_missing(image->disc, old, copies);
        session->held_end = session->lead_out = track->end += shift;
    }
    g_clear_pointer(&disc->toc, g_bytes_unref);
    /* A DVD's ISO that is cut short may have been taken for a CD by its size. */
    if (image->medium_reason && has_dvd(copies)) {
        disc->medium = &pit_medium_dvd;
        reader->medium_reason = "another copy is one";
    }
    return shift > 0 && pit_disc_lead_out(disc) <= disc->medium->lba_limit
               ? g_steal_pointer(&reader)
               : NULL;
}
