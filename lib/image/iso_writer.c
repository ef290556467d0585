/* An ISO is one data track's user data, from index 1 on. */
#include "image/iso_writer.h"

#include "base/error.h"
#include "cd/sector.h"

typedef struct {
    PitWriter writer;
    PitFile *files[PIT_MAX_TRACKS + 1]; /* by track number */
    guint8 user_data[PIT_BATCH_SECTORS * PIT_USER_DATA_SIZE];
} IsoWriter;

static gboolean start(PitWriter *writer, GError **error)
{
    const PitDisc *disc = writer->disc;
    int left_out = 0;

    writer->strips_data = TRUE;
    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        g_autofree char *ending =
            disc->n_tracks > 1 ? g_strdup_printf(".%02d.iso", track->number) : NULL;

        if (!writer->tracks.has[track->number])
            continue;
        if (track->mode == PIT_TRACK_AUDIO) {
            writer->tracks.has[track->number] = FALSE;
            left_out++;
            continue;
        }
        ((IsoWriter *)writer)->files[track->number] = pit_writer_create(writer, ending, error);
        if (!((IsoWriter *)writer)->files[track->number])
            return FALSE;
        if (track->index[1] > 0)
            pit_writer_warn(writer, "track %d starts at LBA %d, which its file system may count on",
                            track->number, track->index[1]);
    }
    if (writer->files->len == 0)
        return PIT_FAIL(error, ARGUMENT,
                        "%s: an ISO cannot hold audio, and there is no data track to write",
                        writer->path);
    if (left_out > 0)
        pit_writer_warn(writer, "ISO cannot hold audio; %d %s left out", left_out,
                        left_out == 1 ? "track is" : "tracks are");
    pit_writer_warn_of_metadata(writer, ~0U);
    return TRUE;
}

static gboolean write_sectors(PitWriter *writer, const PitTrack *track, const PitSectors *sectors,
                              GError **error)
{
    IsoWriter *iso = (IsoWriter *)writer;
    const PitSectors part = pit_sectors_within(sectors, track->index[1], track->end);

    pit_extract_user_data(writer->audit, &part, track->mode, iso->user_data, &writer->data_losses);
    return pit_file_append(iso->files[track->number], iso->user_data,
                           (gsize)part.count * PIT_USER_DATA_SIZE, error);
}

const PitWriterClass pit_iso_writer = {
    .name = "ISO",
    .description = "an ISO of its data, or with several tracks, NAME.01.iso and so on",
    .size = sizeof(IsoWriter),
    .holds = pit_holds_any_medium,
    .takes_track_numbers = TRUE,
    .start = start,
    .write = write_sectors,
};
