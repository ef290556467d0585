#include "disc/sector_intake.h"

#include "base/error.h"

void gst_cd_intake_rewind(GstCdIntake *intake)
{
    intake->has_sectors = FALSE;
    intake->next = PIT_FIRST_LBA;
    intake->aborted = FALSE;
}

void gst_cd_intake_clear(GstCdIntake *intake)
{
    gst_cd_intake_rewind(intake);
    g_clear_pointer(&intake->disc, pit_disc_unref);
}

gboolean gst_cd_intake_set_caps(GstCdIntake *intake, const GstCaps *caps, GError **error)
{
    g_autoptr(PitDisc) disc = gst_cd_sectors_caps_get_disc(caps, error);

    if (!disc)
        return FALSE;
    if (intake->has_sectors) {
        g_autofree char *before = pit_disc_to_json(intake->disc), *now = pit_disc_to_json(disc);

        return g_str_equal(before, now) ||
               PIT_FAIL(error, ARGUMENT, "a second disc follows the first, but an image holds one");
    }
    gst_cd_intake_clear(intake);
    intake->disc = g_steal_pointer(&disc);
    return pit_track_set_parse(&intake->tracks, NULL, intake->disc, error);
}

/* The first sector of a track that is still to come, or G_MAXINT. */
static int first_owed(const GstCdIntake *intake)
{
    int lba = intake->next;

    return pit_track_set_next(&intake->tracks, intake->disc, &lba) ? lba : G_MAXINT;
}

GBytes *gst_cd_intake_take(GstCdIntake *intake, GstBuffer *buffer, PitSectors *sectors,
                           GError **error)
{
    if (!intake->disc) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT, "sectors came without a disc description");
        return NULL;
    }
    g_autoptr(GBytes) owner = gst_cd_sectors_buffer_map(buffer, intake->disc, sectors, error);
    if (!owner)
        return NULL;
    if (sectors->lba < intake->next || sectors->lba > first_owed(intake)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT,
                    "the stream jumps to LBA %d, but an image needs every sector, in order",
                    sectors->lba);
        return NULL;
    }
    intake->has_sectors = TRUE;
    intake->next = sectors->lba + sectors->count;
    return g_steal_pointer(&owner);
}

gboolean gst_cd_intake_check_complete(const GstCdIntake *intake, GError **error)
{
    if (!intake->disc)
        return PIT_FAIL(error, CORRUPT, "the stream ended before it described a disc");
    return first_owed(intake) == G_MAXINT ||
           PIT_FAIL(error, CORRUPT, "the stream ended at LBA %d of %d, so the image is incomplete",
                    first_owed(intake), pit_disc_lead_out(intake->disc));
}
