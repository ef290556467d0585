/* What all writers share: what they refuse, and which losses they name. */
#include <stdio.h>

#include "cd/subchannel.h"
#include "memory_image.h"

static PitWriter traits; /* of the format that is made up here */
static gboolean fails_to_finish, is_finalized;
static int sectors_written;

static gboolean start(PitWriter *writer, GError **error)
{
    is_finalized = FALSE;
    sectors_written = 0;
    writer->marks_damage = traits.marks_damage;
    writer->strips_data = traits.strips_data;
    pit_writer_warn_of_metadata(writer, ~0U);
    return pit_writer_create(writer, NULL, error) != NULL;
}

static gboolean count_sectors(G_GNUC_UNUSED PitWriter *writer, G_GNUC_UNUSED const PitTrack *track,
                              const PitSectors *sectors, G_GNUC_UNUSED GError **error)
{
    sectors_written += sectors->count;
    return TRUE;
}

static gboolean finish(G_GNUC_UNUSED PitWriter *writer, GError **error)
{
    return !fails_to_finish || PIT_FAIL(error, CORRUPT, "the end failed");
}

static void finalize(G_GNUC_UNUSED PitWriter *writer)
{
    is_finalized = TRUE;
}

static const PitWriterClass format = { "X",
                                       .size = sizeof(PitWriter),
                                       .takes_track_numbers = TRUE,
                                       .start = start,
                                       .write = count_sectors,
                                       .finish = finish,
                                       .finalize = finalize };

/* Returns the warnings, or NULL on failure. */
static char *write_tracks(TestImage *image, const char *numbers)
{
    g_autofree char *words = g_strconcat(numbers ? "track-numbers=" : "", numbers, NULL);
    g_autoptr(PitOptions) options = test_options(words);
    g_autoptr(PitWriter) writer = pit_writer_new(&format, "x", image->reader.disc,
                                                 &(PitWriteRequest){ .options = options }, NULL);
    const gboolean ok =
        pit_writer_add(writer, &image->all, NULL, NULL) && pit_writer_finish(writer, NULL);

    g_assert_cmpint(remove("x") == 0, ==, ok);
    pit_report_move(image->reader.report, writer->report);
    return ok ? test_take_warnings(&image->reader) : NULL;
}

static void assert_losses(TestImage *image, const char *numbers, const char *expected)
{
    g_autofree char *warnings = write_tracks(image, numbers);

    g_assert_cmpstr(warnings, ==, expected);
    g_assert_true(is_finalized);
}

static void test_chosen_tracks(void)
{
    g_autoptr(TestImage) image = test_image_new("audio:5 audio:7,isrc=ABCDE1234567", 1);
    g_autoptr(PitOptions) first = test_options("track-numbers=1");
    PitWriterClass whole_discs = format;

    assert_losses(image, "1", "");
    g_assert_cmpint(sectors_written, ==, 5);
    assert_losses(image, "2", "x: X cannot hold ISRCs and the catalogue number\n");
    whole_discs.takes_track_numbers = FALSE;
    g_assert_null(pit_writer_new(&whole_discs, "x", image->reader.disc,
                                 &(PitWriteRequest){ .options = first }, NULL));
}

static void test_lost_metadata(void)
{
    g_autoptr(TestImage) image = test_image_new("audio:5,pre,title=A audio:2+5", 1);

    pit_disc_add_remark(image->reader.disc, 0, "DATE 1999");
    assert_losses(image, NULL,
                  "x: X cannot hold track flags\nx: X cannot hold CD-Text\n"
                  "x: X cannot hold the sheet's REM lines\nx: X cannot hold pregaps\n");
}

static void test_failed_end_leaves_nothing(void)
{
    g_autoptr(TestImage) image = test_image_new("audio:5", 1);

    fails_to_finish = TRUE;
    assert_losses(image, NULL, NULL);
    fails_to_finish = FALSE;
}

static void test_lost_marks(void)
{
#define LOST                                                                                       \
    ": X cannot hold the mark that these sectors were corrected, unconfirmed or unreadable\n"
    g_autoptr(TestImage) image = test_image_new("audio:9", 1);

    image->all.status[1] = PIT_STATUS_CORRECTED;
    image->all.status[3] = PIT_STATUS_UNREADABLE;
    /* Neither a missing Q frame nor the subchannel of an unreadable sector is a loss. */
    memset(image->all.subchannel[3], 1, PIT_SUBCHANNEL_SIZE);
    memset(image->all.subchannel[5], 0, PIT_SUBCHANNEL_SIZE);
    assert_losses(image, NULL, "x: LBA 1, LBA 3" LOST);
    traits.marks_damage = TRUE;
    assert_losses(image, NULL, "x: LBA 1" LOST);
    traits.marks_damage = FALSE;
#undef LOST
}

static void test_lost_edges(void)
{
    g_autoptr(TestImage) image = test_image_new("audio:9", 1);

    image->reader.disc->tracks[0].end = 7;
    test_image_lose(image, 8, 1);
    assert_losses(image, NULL,
                  "x: LBA 7: X cannot hold sectors of the lead-in, lead-out or first pregap\n");
}

/* Tracks that are called audio are kept whole, so only the others are at risk. */
static void test_stripping_mislabelled_tracks(void)
{
    g_autoptr(TestImage) data = test_image_new("mode1:9", 1), audio = test_image_new("audio:9", 1);

    traits.strips_data = TRUE;
    pit_sectors_copy(&audio->all, &data->all);
    assert_losses(audio, NULL, "");
    memset(data->all.data, 9, 9UL * PIT_SECTOR_SIZE);
    assert_losses(data, NULL, NULL);
    traits.strips_data = FALSE;
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/writer/chosen-tracks", test_chosen_tracks);
    g_test_add_func("/writer/lost-metadata", test_lost_metadata);
    g_test_add_func("/writer/failed-end-leaves-nothing", test_failed_end_leaves_nothing);
    g_test_add_func("/writer/lost-marks", test_lost_marks);
    g_test_add_func("/writer/lost-edges", test_lost_edges);
    g_test_add_func("/writer/stripping-mislabelled-tracks", test_stripping_mislabelled_tracks);
    return test_run();
}
