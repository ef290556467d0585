/* Exit status 0 means the right bytes: every format, damaged in every way, through every task.
 * PITLAND_ROUNDS says how many runs there are, and PITLAND_FIRST_ROUND where they start. */
#include <glib/gstdio.h>
#include <unistd.h>

#include "base/bytes.h"
#include "cd/sector.h"
#include "fixtures.h"
#include "iso9660/layout.h"

typedef enum {
    FLIPS,
    ZEROS,
    NOISE,
    CUT,
    SLIP,
    DAMAGE_KINDS,
} Damage;

typedef enum {
    SECTORS, /* the output is an image */
    USER_DATA,
    FILES,
    ONE_FILE,
    NOTHING, /* so the input itself must be right */
} Result;

/* In the command line, @ stands for the image and # for the true disc. */
static const struct {
    const char *line, *output;
    Result result;
    gboolean needs_files, needs_form1;
} tasks[] = {
    { "cue @ o", "o.cue", SECTORS, FALSE, FALSE },
    { "cue @ o --trim-data-tracks", "o.cue", SECTORS, FALSE, FALSE },
    { "odi @ o", "o.odi", SECTORS, FALSE, FALSE },
    { "chd @ o --codecs=cdzs", "o.chd", SECTORS, FALSE, FALSE },
    { "ccd @ o", "o.ccd", SECTORS, FALSE, FALSE },
    { "mds @ o", "o.mds", SECTORS, FALSE, FALSE },
    { "iso @ o", "o.iso", USER_DATA, TRUE, TRUE },
    { "verify @ --no-hashes", NULL, NOTHING, FALSE, FALSE },
    { "repair @ o.cue", "o.cue", SECTORS, FALSE, FALSE },
    { "repair @ o.cue --from #", "o.cue", SECTORS, FALSE, FALSE },
    { "extract @ -C o", "o", FILES, TRUE, FALSE },
    { "extract @ B.STR -C o", "o", ONE_FILE, TRUE, FALSE },
    { "inject @ o.cue A.DAT=same", "o.cue", SECTORS, TRUE, FALSE },
    /* The damaged image is here the copy, for one that has lost a sector in each of its files. */
    { "repair holed.odi o.cue --from @", "o.cue", SECTORS, FALSE, FALSE },
};

static gboolean writes(gsize task, const char *extensions)
{
    return tasks[task].output && strchr(tasks[task].output, '.') &&
           strstr(extensions, strchr(tasks[task].output, '.'));
}

static gboolean suits(gsize task, const Fixture *fixture)
{
    const Truth *truth = fixture->truth;
    const gboolean strips = strstr(tasks[task].line, "trim") || tasks[task].result == USER_DATA;

    if (fixture->medium == &pit_medium_gd_rom && writes(task, ".odi.ccd.mds"))
        return FALSE;
    return (!tasks[task].needs_files || truth->iso) && !(strips && truth->kind == PROTECTED) &&
           (!tasks[task].needs_form1 ||
            (truth->kind != MODE2_WITH_FORM2 && truth->kind != MODE2_WITHOUT_EDC));
}

static gboolean file_holds(const char *path, GBytes *expected)
{
    g_autofree char *bytes = NULL;
    gsize size = 0;

    return g_file_get_contents(path, &bytes, &size, NULL) && size == g_bytes_get_size(expected) &&
           memcmp(bytes, g_bytes_get_data(expected, NULL), size) == 0;
}

static gboolean image_holds(const char *path, const GByteArray *expected)
{
    g_autoptr(PitReader) reader = test_open(path);
    g_autoptr(GBytes) got = test_read_data(reader, 0, pit_disc_lead_out(reader->disc));

    return g_bytes_get_size(got) == expected->len &&
           memcmp(g_bytes_get_data(got, NULL), expected->data, expected->len) == 0;
}

static gboolean files_hold(const Truth *truth, gboolean only_one)
{
    gboolean all = TRUE;

    for (int i = 0; i < FILE_COUNT; i++) {
        g_autofree char *path = g_build_filename("o", file_names[i], NULL);

        all &= (only_one && i != 1) || file_holds(path, truth->files[i]);
        g_unlink(path);
    }
    return all;
}

static gboolean is_right(gsize task, const Fixture *fixture)
{
    const Truth *truth = fixture->truth;

    if (tasks[task].result == USER_DATA)
        return file_holds(truth->kind == MIXED ? "o.01.iso" : "o.iso", truth->iso);
    if (tasks[task].result == FILES || tasks[task].result == ONE_FILE)
        return files_hold(truth, tasks[task].result == ONE_FILE);
    return image_holds(tasks[task].output ? tasks[task].output : fixture->image, truth->bytes);
}

static void write_holed_image(const Truth *truth)
{
    g_autofree char *path = g_strdup_printf("holed%d.odi", truth->kind);

    if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
        g_assert_cmpint(run_task(NULL, "odi %s %s --compress=false", truth->sheet, path), ==, 0);

        g_autoptr(GByteArray) file = g_bytes_unref_to_array(test_read_file(path));
        for (gsize lba = 33; lba < 50; lba += 14)
            memset(file->data + 32 + (lba + 1) * 2448 + 100, 'x', 2000);
        test_write_file(path, file->data, file->len);
    }
    g_unlink("holed.odi");
    g_assert_cmpint(link(path, "holed.odi"), ==, 0);
}

static int run(gsize task, const Fixture *fixture, gboolean salvages, char **output)
{
    g_autoptr(GString) line = g_string_new(tasks[task].line);

    g_string_replace(line, "@", fixture->image, 0);
    g_string_replace(line, "#", fixture->truth->sheet, 0);
    if (fixture->medium == &pit_medium_dvd && writes(task, ".cue.odi.ccd.mds"))
        g_string_append(line, " --medium=cd");
    if (strstr(line->str, "=same"))
        test_write_bytes("same", fixture->truth->files[0]);
    if (strstr(line->str, "holed"))
        write_holed_image(fixture->truth);
    if (tasks[task].needs_files)
        files_hold(fixture->truth, FALSE);
    return run_task(output, "%s --force %s", line->str, salvages ? "--salvage" : "");
}

static void test_sound_images(void)
{
    const GPtrArray *fixtures = get_fixtures();

    for (guint i = 0; i < fixtures->len * G_N_ELEMENTS(tasks); i++) {
        const Fixture *fixture = fixtures->pdata[i / G_N_ELEMENTS(tasks)];
        const gsize task = i % G_N_ELEMENTS(tasks);
        g_autofree char *output = NULL;

        /* Not every format can vouch for every sector as a copy. */
        if (!suits(task, fixture) || strstr(tasks[task].line, "holed"))
            continue;
        if (run(task, fixture, i % 2, &output) != 0 || !is_right(task, fixture))
            g_error("%s, %s: %s", fixture->image, tasks[task].line, output);
    }
}

static void test_samples(void)
{
    static const char *const names[] = {
        "cd/mixed.cue", "cd/mixed.odi",         "cd/mixed.bin.ecm",
        "cd/xa.cue",    "libcdio/isofs-m1.cue", "libcdio/cdda.cue"
    };

    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *path = test_sample(names[i]);

        for (gsize task = 0; path && task < G_N_ELEMENTS(tasks); task++) {
            g_autoptr(GString) line = g_string_new(tasks[task].line);
            g_autofree char *output = NULL;

            if (tasks[task].needs_files || strstr(line->str, "--from"))
                continue;
            g_string_replace(line, "@", path, 0);
            if (run_task(&output, "%s --force", line->str) != 0)
                g_error("%s: %s", line->str, output);
        }
    }
}

static gsize pick(GRand *random, gsize count)
{
    return (gsize)g_rand_int_range(random, 0, (int)count);
}

/* Damage to audio that has no checksum would tell nothing. */
static void spoil(GByteArray *file, const Fixture *fixture, Damage damage, GRand *random)
{
    const gsize stride = fixture->stride;
    const gsize end = fixture->evidence == BY_SECTOR && damage != CUT
                          ? (gsize)fixture->truth->data_sectors * stride
                          : file->len;
    const gsize unit = (gsize[]){ 1, 512, 4096, stride }[pick(random, 4)];
    const gsize at = pick(random, end) / unit * unit;
    const gsize length =
        unit > 1 ? unit << pick(random, 3) : 1 + pick(random, 2 << pick(random, 13));
    const gsize size = MIN(length, end - at), sector = at / stride * stride;
    const gsize slipped = (1 + pick(random, 5)) * stride;

    for (gsize i = pick(random, 3); damage == FLIPS && i < 3; i++)
        file->data[sector + pick(random, MIN(stride, end - sector))] ^=
            (guint8)(1 << pick(random, 8));
    if (damage == ZEROS)
        memset(file->data + at, 0, size);
    if (damage == NOISE)
        test_fill_random(random, file->data + at, size);
    if (damage == CUT)
        g_byte_array_set_size(file, (guint)at);
    if (damage == SLIP && sector + stride < end)
        memmove(file->data + sector, file->data + sector + stride,
                MIN(slipped, end - sector - stride));
}

static guint32 plain_edc(const guint8 *bytes, gsize size)
{
    guint32 edc = 0;

    for (gsize bit = 0; bit < 8 * size; bit++)
        edc = edc >> 1 ^ ((edc ^ bytes[bit / 8] >> bit % 8) & 1 ? 0xd8018001 : 0);
    return edc;
}

/* By ECMA-130 alone, with none of the code under test. `true_sector` is what it should be. */
static gboolean fails_a_check(const guint8 *sector, const guint8 *true_sector)
{
    const int mode = sector[15] & 0x1f;
    const gboolean is_form2 = mode == 2 && sector[18] & 0x20;
    const gsize from = mode == 2 ? 16 : 0, edc = mode == 1 ? 2064 : is_form2 ? 2348 : 2072;

    if (memcmp(sector, true_sector, 15) != 0 || mode > 2)
        return TRUE;
    if (mode == 0)
        return !pit_all_zero(sector + 16, 2336);
    if (is_form2 && pit_load_le32(sector + edc) == 0)
        return memcmp(sector + 16, sector + 20, 4) != 0;
    return plain_edc(sector + from, edc - from) != pit_load_le32(sector + edc) ||
           (!is_form2 && memcmp(sector + 16, true_sector + 16, edc - 16) == 0 &&
            memcmp(sector + edc, true_sector + edc, PIT_SECTOR_SIZE - edc) != 0);
}

/* Whether the file itself shows its damage. In a sector that lacks an EDC, a flip may lie beside
 * one that does show. */
static gboolean is_betrayed(const GByteArray *file, const Fixture *fixture, Damage damage)
{
    const Truth *truth = fixture->truth;

    /* ECM's checksum is the CRC that makes the EDC, so a Form 2 sector with a new EDC leaves it as
     * it was. */
    if (truth->kind == MODE2_WITH_FORM2 && g_str_equal(fixture->format, "ecm"))
        return damage == CUT;
    if (fixture->evidence == BY_CHECKSUM)
        return TRUE;
    if (damage == CUT)
        return fixture->states_length || file->len % fixture->stride != 0 ||
               (file->len > ISO_FIRST_DESCRIPTOR * fixture->stride &&
                file->len < (gsize)truth->data_sectors * fixture->stride);
    for (gsize lba = 0; fixture->evidence == BY_SECTOR && lba < (gsize)truth->data_sectors; lba++) {
        const guint8 *true_sector = truth->bytes->data + lba * PIT_SECTOR_SIZE;
        guint8 sector[PIT_SECTOR_SIZE];

        memcpy(sector, true_sector, sizeof sector);
        memcpy(sector + fixture->omitted, file->data + lba * fixture->stride,
               sizeof sector - fixture->omitted);
        if (memcmp(sector, true_sector, sizeof sector) != 0 && fails_a_check(sector, true_sector))
            return TRUE;
    }
    return FALSE;
}

typedef struct {
    int runs, right, refused, damaged, wrong;
    int gave_up; /* on a true copy, as if it were another revision */
} Score;

/* Returns FALSE if the round's choices do not go together. */
static gboolean play(GRand *random, int round, Score *score)
{
    const GPtrArray *fixtures = get_fixtures();
    const Fixture *fixture = fixtures->pdata[pick(random, fixtures->len)];
    const gsize task = pick(random, G_N_ELEMENTS(tasks));
    const Damage damage = (Damage)pick(random, DAMAGE_KINDS);
    g_autoptr(GByteArray) file = g_bytes_unref_to_array(g_bytes_ref(fixture->pristine));
    g_autofree char *output = NULL;

    /* Nothing tells more damage from the protection beside it. */
    if (!suits(task, fixture) ||
        (fixture->truth->kind == PROTECTED && fixture->evidence != BY_CHECKSUM) ||
        (damage != CUT && fixture->evidence == BY_SECTOR && !fixture->truth->iso))
        return FALSE;
    spoil(file, fixture, damage, random);
    if (!is_betrayed(file, fixture, damage))
        return FALSE;

    test_write_file(fixture->victim, file->data ? file->data : (const guint8 *)"", file->len);
    const int status = run(task, fixture, pick(random, 4) == 0, &output);
    const gboolean names_place =
        status == 1 ? strstr(output, "pitland: ") != NULL
                    : g_regex_match_simple("LBA \\d|byte|line \\d|SHA-1|MD5|trailer", output,
                                           G_REGEX_RAW, 0);
    score->gave_up +=
        status == 3 && strstr(output, "another revision") && strstr(tasks[task].line, "--from #");
    if (status == 0 ? is_right(task, fixture) : status != 2 && names_place) {
        ++*(status == 0 ? &score->right : status == 1 ? &score->refused : &score->damaged);
    } else {
        g_printerr("round %d: %s with damage %d, \"%s\" ends with %d:\n%s\n", round, fixture->image,
                   damage, tasks[task].line, status, output);
        score->wrong++;
    }
    /* It is kept for a look at a single round. */
    if (g_getenv("PITLAND_KEEP"))
        g_file_set_contents(g_getenv("PITLAND_KEEP"), (const char *)file->data, file->len, NULL);
    test_write_bytes(fixture->victim, fixture->pristine);
    return TRUE;
}

static int get_number(const char *variable, int fallback)
{
    return g_getenv(variable) ? (int)g_ascii_strtoll(g_getenv(variable), NULL, 10) : fallback;
}

static void test_damaged_images(void)
{
    const int first = get_number("PITLAND_FIRST_ROUND", 0);
    Score score = { .runs = get_number("PITLAND_ROUNDS", 800) };

    for (int round = first; round < first + score.runs; round++) {
        g_autoptr(GRand) random = g_rand_new_with_seed((guint32)round);

        while (!play(random, round, &score))
            continue;
    }
    g_test_message("%d runs: %d gave the right bytes, %d failed, %d named damage, %d were wrong",
                   score.runs, score.right, score.refused, score.damaged, score.wrong);
    g_test_message("the true copy was distrusted %d times", score.gave_up);
    g_assert_cmpint(score.wrong, ==, 0);
    g_assert_cmpint(score.gave_up, <=, score.runs / 1000);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/trust/sound-images", test_sound_images);
    g_test_add_func("/trust/samples", test_samples);
    g_test_add_func("/trust/damaged-images", test_damaged_images);
    return test_run();
}
