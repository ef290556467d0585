/* The tasks on a medium that is made up: its sectors are 2048 bytes, and it is longer than a CD. */
#include <libdeflate.h>
#include <pitland/work.h>

#include "base/bytes.h"
#include "cd/judge.h"
#include "memory_image.h"
#include "tasks/files.h"
#include "tasks/inject.h"

enum {
    SECTORS = 300,
    FILE_LBA = 20,
    FILE_SECTORS = 200
};

static const PitMedium plate = { "plate", PIT_HEADER_END, PIT_USER_DATA_SIZE, 5000000, FALSE };

/* `iso` gets its bytes. */
static TestImage *new_plate(GByteArray *iso)
{
    TestImage *image = test_image_new("mode1:300", 1);

    test_image_add_volume(image, SECTORS);
    test_image_add_file(image, "FILE", FILE_LBA, FILE_SECTORS);
    image->reader.disc->medium = &plate;
    for (int lba = 0; lba < SECTORS; lba++) {
        guint8 *sector = image->all.data[lba];

        g_byte_array_append(iso, sector + PIT_HEADER_END, PIT_USER_DATA_SIZE);
        memset(sector, 0, PIT_SECTOR_SIZE);
        memcpy(sector + PIT_HEADER_END, iso->data + iso->len - PIT_USER_DATA_SIZE,
               PIT_USER_DATA_SIZE);
        memset(image->all.subchannel[lba], 0, PIT_SUBCHANNEL_SIZE);
    }
    return image;
}

static void note_total(G_GNUC_UNUSED guint64 done, guint64 total,
                       G_GNUC_UNUSED const char *activity, gpointer data)
{
    *(guint64 *)data = total;
}

static void assert_file_holds(const char *path, const guint8 *bytes, gsize size)
{
    g_autoptr(GBytes) actual = test_read_file(path), expected = g_bytes_new_static(bytes, size);

    assert_same_bytes(actual, expected);
}

static void test_limit(void)
{
    g_autoptr(PitDisc) disc = pit_disc_new();
    g_autoptr(GError) error = NULL;

    pit_disc_add_track(disc, 1, PIT_TRACK_MODE1, 0);
    disc->sessions[0].lead_out = plate.lba_limit;
    g_assert_false(pit_disc_finish(disc, NULL));
    disc->medium = &plate;
    g_assert_true(pit_disc_finish(disc, NULL));
    g_assert_cmpuint(pit_disc_count_track_bytes(disc, G_MAXINT), ==, 10240000000);
    disc->sessions[0].lead_out++;
    g_assert_false(pit_disc_finish(disc, &error));
    assert_contains(error->message, "a plate ends by LBA 5000000");
}

static void test_convert(void)
{
    g_autoptr(GByteArray) iso = g_byte_array_new();
    g_autoptr(TestImage) image = new_plate(iso);
    g_autoptr(PitTask) task = pit_task_new();
    guint64 total = 0;

    pit_task_set_progress(task, note_total, &total);
    g_assert_cmpint(pit_task_convert(task, &image->reader, "a.iso", NULL), ==, PIT_OUTCOME_CLEAN);
    g_assert_null(pit_task_get_finding(task, 0, NULL, NULL, NULL));
    g_assert_cmpuint(total, ==, iso->len);
    assert_file_holds("a.iso", iso->data, iso->len);

    g_autofree char *json = pit_task_to_json(task);
    g_autofree char *crc32 = g_strdup_printf("%08x", libdeflate_crc32(0, iso->data, iso->len));
    assert_contains(json, crc32);
}

static void test_verify(void)
{
    g_autoptr(GByteArray) iso = g_byte_array_new();
    g_autoptr(TestImage) image = new_plate(iso);
    g_autoptr(PitTask) task = pit_task_new();
    guint64 total = 0;

    pit_task_set_progress(task, note_total, &total);
    g_assert_cmpint(pit_task_verify(task, &image->reader, NULL), ==, PIT_OUTCOME_CLEAN);
    g_assert_cmpuint(total, ==, iso->len);

    g_autofree char *json = pit_task_to_json(task);
    g_autofree char *sha1 = g_compute_checksum_for_data(G_CHECKSUM_SHA1, iso->data, iso->len);
    assert_contains(json, sha1);
    assert_contains(json, "\"findings\":[]");
}

static void test_extract(void)
{
    g_autoptr(GByteArray) iso = g_byte_array_new();
    g_autoptr(TestImage) image = new_plate(iso);
    g_autoptr(PitTask) task = pit_task_new();

    g_assert_true(pit_extract(task, &image->reader, (char *[]){ NULL }, "out", NULL));
    g_assert_cmpint(pit_task_conclude(task, TRUE), ==, PIT_OUTCOME_CLEAN);
    assert_file_holds("out/FILE", iso->data + (gsize)FILE_LBA * PIT_USER_DATA_SIZE,
                      (gsize)FILE_SECTORS * PIT_USER_DATA_SIZE);
}

/* With zeros for its ECC, a sector that is nearly all zeros could be "corrected" to them. */
static void test_doubt_stays(void)
{
    g_autoptr(GByteArray) iso = g_byte_array_new();
    g_autoptr(TestImage) image = new_plate(iso);
    g_autoptr(PitTask) task = pit_task_new();
    int lba = 0, count = 0;

    memset(image->all.data[30], 0, PIT_SECTOR_SIZE);
    image->all.data[30][PIT_HEADER_END + 100] = 1;
    image->all.status[30] = PIT_STATUS_UNCONFIRMED;
    memcpy(iso->data + 30L * PIT_USER_DATA_SIZE, image->all.data[30] + PIT_HEADER_END,
           PIT_USER_DATA_SIZE);
    g_assert_cmpint(pit_task_convert(task, &image->reader, "b.iso", NULL), ==, PIT_OUTCOME_DAMAGED);
    assert_contains(pit_task_get_finding(task, 0, NULL, &lba, &count), "FILE");
    g_assert_true(lba == 30 && count == 1);
    assert_file_holds("b.iso", iso->data, iso->len);
}

static void test_programs_get_cd_sectors(void)
{
    g_autoptr(GByteArray) iso = g_byte_array_new();
    g_autoptr(TestImage) image = new_plate(iso), cd = test_image_new("mode1:300", 1);
    const PitDisc *disc = cd->reader.disc;
    guint8 sectors[3][PIT_SECTOR_SIZE], statuses[3];

    image->all.status[41] = PIT_STATUS_UNCONFIRMED;
    test_image_lose(image, 42, 1);
    g_assert_true(pit_reader_read(&image->reader, 40, 3, sectors[0], NULL, statuses, NULL));
    g_assert_cmpmem(sectors[0], PIT_SECTOR_SIZE, cd->all.data[40], PIT_SECTOR_SIZE);
    g_assert_cmpmem(statuses, 3, "\4\2\3", 3);
    g_assert_cmpint(pit_judge_sector(disc, disc->tracks, 41, sectors[1], PIT_STATUS_GOOD), ==,
                    PIT_FAULT_EDC);
    g_assert_true(pit_all_zero(sectors[2], PIT_SECTOR_SIZE));
}

static void test_refusals(void)
{
    g_autoptr(GByteArray) iso = g_byte_array_new();
    g_autoptr(TestImage) image = new_plate(iso);
    g_autoptr(PitTask) task = pit_task_new(), another = pit_task_new();
    g_autoptr(GError) error = NULL;

    g_assert_cmpint(pit_task_convert(task, &image->reader, "a.mds", &error), ==,
                    PIT_OUTCOME_FAILED);
    g_assert_cmpstr(error->message, ==, "a.mds: MDS cannot hold a plate; write ISO");
    g_assert_false(g_file_test("a.mds", G_FILE_TEST_EXISTS));
    g_clear_error(&error);
    pit_task_repair(another, &image->reader, NULL, 0, "c.iso", &error);
    g_assert_cmpstr(error->message, ==, "image: is a plate, and repairing is only for CDs");
    g_clear_error(&error);
    g_assert_null(pit_inject(another, &image->reader, (char *[]){ NULL }, (char *[]){ NULL },
                             "c.iso", &error));
    g_assert_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/medium/limit", test_limit);
    g_test_add_func("/medium/convert", test_convert);
    g_test_add_func("/medium/verify", test_verify);
    g_test_add_func("/medium/extract", test_extract);
    g_test_add_func("/medium/doubt-stays", test_doubt_stays);
    g_test_add_func("/medium/programs-get-cd-sectors", test_programs_get_cd_sectors);
    g_test_add_func("/medium/refusals", test_refusals);
    return test_run();
}
