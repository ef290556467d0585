#include "cd/label.h"

#include "base/bytes.h"
#include "cd/sector.h"

enum {
    SPOTS = 8,
    QUORUM = 3,
    /* A track of data may end in another's pregap, and one of audio too. */
    MAJORITY = 9,
};

void pit_label_count(PitLabelCount *count, const guint8 *sector)
{
    if (pit_sector_has_sync(sector))
        count->data++;
    else
        count->others += !pit_all_zero(sector, PIT_SECTOR_SIZE);
}

gboolean pit_label_is_wrong(const PitLabelCount *count, const PitTrack *track)
{
    if (track->mode != PIT_TRACK_AUDIO)
        return count->others >= QUORUM && count->data == 0;
    return count->data >= QUORUM && count->data > MAJORITY * count->others &&
           count->data > MIN((track->end - track->index[1]) / 2, PIT_LONGEST_LIKELY_PREGAP);
}

static gboolean seems_mislabelled(PitReader *reader, const PitTrack *track)
{
    const int length = track->end - track->index[1];
    PitLabelCount count = { 0 };
    const int *agreeing = track->mode == PIT_TRACK_AUDIO ? &count.others : &count.data;

    for (int spot = 0; spot < SPOTS && *agreeing == 0; spot++) {
        guint8 sector[PIT_SECTOR_SIZE], status;

        if (!pit_reader_read(reader, track->index[1] + length * spot / SPOTS, 1, sector, NULL,
                             &status, NULL))
            return FALSE;
        pit_label_count(&count, sector);
    }
    return *agreeing == 0 && count.data + count.others > SPOTS / 2;
}

/* A layout also calls a track raw that is kept in two ways, as one with a pregap may be. */
static gboolean is_stored_raw(const PitReader *reader, const PitTrack *track)
{
    return reader->klass->get_layout && track->index[0] == track->index[1] &&
           reader->klass->get_layout(reader, track).storage == PIT_STORED_RAW;
}

/* Read as 2048 bytes each, raw sectors have their syncs inside the user data. */
static gboolean seems_raw(PitReader *reader, const PitTrack *track)
{
    guint8 sectors[2][PIT_SECTOR_SIZE], statuses[2];

    if (track->mode == PIT_TRACK_AUDIO || is_stored_raw(reader, track) ||
        !pit_reader_read(reader, track->index[1], 2, sectors[0], NULL, statuses, NULL))
        return FALSE;

    const gsize data = pit_sector_user_data_offset(pit_sector_kind(sectors[0]));
    return statuses[0] == PIT_STATUS_GENERATED && pit_sector_has_sync(sectors[0] + data) &&
           pit_sector_has_sync(sectors[1] + data + PIT_SECTOR_SIZE - PIT_USER_DATA_SIZE);
}

void pit_reader_check_labels(PitReader *reader)
{
    const PitDisc *disc = reader->disc;
    /* A task that reads a track notices a wrong label too. */
    const int count = reader->is_sequential ? 1 : disc->n_tracks;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + count; track++) {
        /* A disc may hold a piece of a raw image as data, but hardly just a whole one. */
        const gboolean fits =
            (gint64)(track->end - track->index[1]) * PIT_USER_DATA_SIZE % PIT_SECTOR_SIZE == 0;

        if (seems_raw(reader, track))
            pit_report_add(reader->report, fits ? PIT_DAMAGE : PIT_NOTE,
                           "%s: track %d is said to have sectors of 2048 bytes, but from LBA %d on "
                           "they are raw ones of 2352",
                           reader->name, track->number, track->index[1]);
        if (!reader->is_sequential && seems_mislabelled(reader, track))
            pit_reader_warn(reader, "track %d is called %s", track->number,
                            track->mode == PIT_TRACK_AUDIO
                                ? "audio, but its sectors are data"
                                : "data, but its sectors have no sync, and may be audio");
    }
}
