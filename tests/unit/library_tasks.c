/* The public tasks, through the shared library and its installed headers alone. */
#include <glib/gstdio.h>
#include <pitland/pitland.h>
#include <string.h>

enum {
    SECTORS = 600,
    ISO_SECTOR = 2048,
    DAMAGED = 300
};

static const char sheet[] = "FILE \"disc.bin\" BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\n";
static GBytes *iso, *bin;
static char *program;

/* Files that are only in memory. */
typedef struct {
    GHashTable *files;
    GThread *thread;
    int open_handles;
    guint64 unreadable_from;
} Store;

typedef struct {
    Store *store;
    GBytes *bytes;
} Handle;

static gpointer open_stored(const char *name, guint64 *size, gpointer data)
{
    Store *store = data;
    const Handle handle = { store, g_hash_table_lookup(store->files, name) };

    if (!handle.bytes)
        return NULL;
    *size = g_bytes_get_size(handle.bytes);
    store->open_handles++;
    return g_memdup2(&handle, sizeof handle);
}

static gboolean read_stored(gpointer file, guint64 offset, void *into, gsize size)
{
    const Handle *handle = file;

    g_assert_true(g_thread_self() == handle->store->thread);
    g_assert_cmpuint(offset + size, <=, g_bytes_get_size(handle->bytes));
    memcpy(into, (const guint8 *)g_bytes_get_data(handle->bytes, NULL) + offset, size);
    return offset + size <= handle->store->unreadable_from;
}

static void close_stored(gpointer file)
{
    ((Handle *)file)->store->open_handles--;
    g_free(file);
}

static Store *new_store(void)
{
    Store *store = g_new(Store, 1);

    *store = (Store){ g_hash_table_new_full(g_str_hash, g_str_equal, g_free,
                                            (GDestroyNotify)g_bytes_unref),
                      g_thread_self(), 0, G_MAXUINT64 };
    return store;
}

static void free_store(Store *store)
{
    g_assert_cmpint(store->open_handles, ==, 0);
    g_hash_table_unref(store->files);
    g_free(store);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, free_store)

static PitReader *open_from(Store *store, PitTask *task, const char *name, GError **error)
{
    return pit_task_open_with(task, name, open_stored, read_stored, close_stored, store, error);
}

/* `spoilt` bytes of one sector are wrong. */
static PitReader *open_disc(Store *store, PitTask *task, int lba, gsize spoilt)
{
    guint8 *bytes = g_memdup2(g_bytes_get_data(bin, NULL), g_bytes_get_size(bin));

    for (gsize i = 0; i < spoilt; i++)
        bytes[(gsize)lba * PIT_SECTOR_SIZE + 100 + i] ^= 0x55;
    g_hash_table_insert(store->files, g_strdup("in/disc.cue"), g_bytes_new(sheet, strlen(sheet)));
    g_hash_table_insert(store->files, g_strdup("in/disc.bin"),
                        g_bytes_new_take(bytes, g_bytes_get_size(bin)));
    return open_from(store, task, "in/disc.cue", NULL);
}

static GBytes *take_file(const char *path)
{
    char *bytes = NULL;
    gsize size = 0;

    g_assert_true(g_file_get_contents(path, &bytes, &size, NULL) && g_remove(path) == 0);
    return g_bytes_new_take(bytes, size);
}

static void assert_only_file(const char *path, GBytes *expected)
{
    g_autoptr(GBytes) actual = path ? take_file(path) : NULL;
    g_autoptr(GDir) folder = g_dir_open(".", 0, NULL);

    g_assert_true(!path || g_bytes_equal(actual, expected));
    g_assert_cmpstr(g_dir_read_name(folder), ==, NULL);
}

static void make_disc(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autoptr(Store) store = new_store();
    g_autoptr(PitTask) task = pit_task_new();
    const gsize size = (gsize)SECTORS * ISO_SECTOR;
    guint8 *bytes = g_malloc(size);

    for (gsize i = 0; i < size; i++)
        bytes[i] = (guint8)g_rand_int_range(random, 0, 16);
    iso = g_bytes_new_take(bytes, size);
    g_hash_table_insert(store->files, g_strdup("a.iso"), g_bytes_ref(iso));

    g_autoptr(PitReader) reader = open_from(store, task, "a.iso", NULL);
    g_assert_cmpint(pit_task_convert(task, reader, "a.cue", NULL), ==, PIT_OUTCOME_CLEAN);
    bin = take_file("a.bin");
    g_remove("a.cue");
}

static void test_every_format_from_memory(gconstpointer name)
{
    g_autoptr(Store) store = new_store();
    g_autoptr(PitTask) task = pit_task_new(), back = pit_task_new();
    g_autoptr(PitReader) source = open_disc(store, task, 0, 0);

    g_assert_cmpint(pit_task_convert(task, source, name, NULL), ==, PIT_OUTCOME_CLEAN);
    g_autoptr(GDir) folder = g_dir_open(".", 0, NULL);
    for (const char *file; (file = g_dir_read_name(folder));)
        g_hash_table_insert(store->files, g_strdup(file), take_file(file));

    /* A reader outlives the task that opened it. */
    g_autoptr(PitReader) written = open_from(store, task, name, NULL);
    g_clear_pointer(&task, pit_task_free);
    g_assert_cmpint(pit_task_convert(back, written, "back.iso", NULL), ==, PIT_OUTCOME_CLEAN);
    assert_only_file("back.iso", iso);
}

static void test_callbacks_that_fail(void)
{
    g_autoptr(Store) store = new_store();
    g_autoptr(PitTask) task = pit_task_new();
    g_autoptr(PitReader) reader = open_disc(store, task, 0, 0);
    g_autoptr(GError) error = NULL;

    store->unreadable_from = 1000000;
    g_assert_cmpint(pit_task_convert(task, reader, "a.chd", &error), ==, PIT_OUTCOME_FAILED);
    g_assert_error(error, PIT_ERROR, PIT_ERROR_IO);
    g_assert_nonnull(strstr(error->message, "in/disc.bin: cannot read at byte"));
    assert_only_file(NULL, NULL);

    /* A file of the system does not stand in for one that the caller lacks. */
    g_clear_error(&error);
    g_hash_table_insert(store->files, g_strdup("disc.cue"), g_bytes_new(sheet, strlen(sheet)));
    g_file_set_contents("disc.bin", g_bytes_get_data(bin, NULL), (gssize)g_bytes_get_size(bin),
                        NULL);
    g_assert_null(open_from(store, task, "disc.cue", &error));
    g_assert_error(error, PIT_ERROR, PIT_ERROR_NOT_FOUND);
    assert_only_file("disc.bin", bin);
}

static void test_findings(void)
{
    g_autoptr(Store) store = new_store();
    g_autoptr(PitTask) task = pit_task_new();
    g_autoptr(PitReader) reader = open_disc(store, task, DAMAGED, 1);
    PitSeverity severity = PIT_NOTE;
    int lba = 0, count = 0;

    g_assert_cmpint(pit_task_verify(task, reader, NULL), ==, PIT_OUTCOME_DAMAGED);
    g_assert_nonnull(strstr(pit_task_get_finding(task, 0, &severity, &lba, &count), "LBA 300"));
    g_assert_true(severity == PIT_DAMAGE && lba == DAMAGED && count == 1);
    g_assert_null(pit_task_get_finding(task, 1, NULL, NULL, NULL));

    g_autofree char *json = pit_task_to_json(task);
    g_assert_nonnull(strstr(json, "\"result\":\"damaged\""));
}

static void test_repair(void)
{
    g_autoptr(Store) store = new_store(), other = new_store();
    g_autoptr(PitTask) alone = pit_task_new(), helped = pit_task_new();
    g_autoptr(PitReader) image = open_disc(store, alone, DAMAGED, 1500),
                         copy = open_disc(other, helped, DAMAGED + 1, 1500);

    g_assert_cmpint(pit_task_repair(alone, image, NULL, 0, "a.odi", NULL), ==, PIT_OUTCOME_DAMAGED);
    g_assert_cmpint(g_remove("a.odi"), ==, 0);
    g_assert_cmpint(pit_task_repair(helped, image, &copy, 1, "a.iso", NULL), ==, PIT_OUTCOME_CLEAN);
    assert_only_file("a.iso", iso);
}

/* The store asserts that the encoders' threads do not call it. */
static void test_rip(void)
{
    static const char album[] = "FILE \"a.bin\" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK "
                                "02 AUDIO\nINDEX 01 00:10:00\n";
    const gsize size = 1500UL * PIT_SECTOR_SIZE;
    g_autoptr(Store) store = new_store();
    g_autoptr(PitTask) task = pit_task_new();
    const char *const names[] = { "01.flac", "02.flac", "Unknown Artist - a.cue",
                                  "Unknown Artist - a.m3u", "Unknown Artist - a.log" };

    g_hash_table_insert(store->files, g_strdup("a.cue"), g_bytes_new(album, strlen(album)));
    g_hash_table_insert(store->files, g_strdup("a.bin"), g_bytes_new_take(g_malloc0(size), size));

    g_autoptr(PitReader) image = open_from(store, task, "a.cue", NULL);
    g_assert_true(pit_task_set_option(task, "template", "{number}", NULL));
    g_assert_cmpint(pit_task_rip(task, image, ".", NULL), ==, PIT_OUTCOME_CLEAN);

    g_autofree char *json = pit_task_to_json(task);
    g_assert_nonnull(strstr(json, "\"file\":\"./02.flac\""));
    for (gsize i = 0; i < G_N_ELEMENTS(names); i++)
        g_assert_cmpint(g_remove(names[i]), ==, 0);
    assert_only_file(NULL, NULL);
}

typedef struct {
    PitTask *to_cancel;
    GThread *thread;
    guint64 done, total;
} Watcher;

static void watch(guint64 done, guint64 total, const char *activity, gpointer data)
{
    Watcher *watcher = data;

    g_assert_true(g_thread_self() == watcher->thread && !activity);
    g_assert_true(done >= watcher->done && done <= total);
    g_assert_true(watcher->total == 0 || total == watcher->total);
    watcher->done = done;
    watcher->total = total;
    if (watcher->to_cancel)
        pit_task_cancel(watcher->to_cancel);
}

static PitOutcome work(const char *kind, PitTask *task, PitReader *reader, GError **error)
{
    return g_str_equal(kind, "verify")   ? pit_task_verify(task, reader, error)
           : g_str_equal(kind, "repair") ? pit_task_repair(task, reader, NULL, 0, "a.iso", error)
                                         : pit_task_convert(task, reader, "a.iso", error);
}

static void test_cancel_and_progress(gconstpointer kind)
{
    g_autoptr(Store) store = new_store();
    g_autoptr(PitTask) task = pit_task_new(), again = pit_task_new();
    g_autoptr(PitReader) reader = open_disc(store, task, 0, 0);
    Watcher impatient = { task, g_thread_self(), 0, 0 }, patient = { .thread = g_thread_self() };
    g_autoptr(GError) error = NULL;

    pit_task_set_progress(task, watch, &impatient);
    g_assert_cmpint(work(kind, task, reader, &error), ==, PIT_OUTCOME_FAILED);
    g_assert_error(error, PIT_ERROR, PIT_ERROR_CANCELLED);
    g_assert_null(open_from(store, task, "in/disc.cue", NULL));
    assert_only_file(NULL, NULL);

    g_clear_pointer(&task, pit_task_free);
    pit_task_set_progress(again, watch, &patient);
    g_assert_cmpint(work(kind, again, reader, NULL), ==, PIT_OUTCOME_CLEAN);
    g_assert_true(patient.done == patient.total && patient.total >= g_bytes_get_size(bin));
    assert_only_file(g_str_equal(kind, "verify") ? NULL : "a.iso", iso);
}

static void assert_wrong_argument(gboolean has_failed, GError **error, const char *message)
{
    g_assert_true(has_failed);
    g_assert_error(*error, PIT_ERROR, PIT_ERROR_ARGUMENT);
    g_assert_nonnull(strstr((*error)->message, message));
    g_clear_error(error);
}

static void test_mistakes(void)
{
    g_autoptr(Store) store = new_store();
    g_autoptr(PitTask) task = pit_task_new();
    g_autoptr(PitReader) reader = open_disc(store, task, 0, 0);
    GError *error = NULL;

    assert_wrong_argument(!pit_task_set_option(task, "colour", "red", &error), &error, "colour");
    assert_wrong_argument(!pit_task_set_option(task, "force", "maybe", &error), &error, "maybe");
    assert_wrong_argument(!pit_task_set_option(task, "codecs", NULL, &error), &error, "a value");
    g_assert_false(pit_task_set_option(task, "codecs", "rar", NULL));
    assert_wrong_argument(pit_task_convert(task, reader, NULL, &error), &error, "no name");
    assert_wrong_argument(pit_task_convert(task, reader, "a.txt", &error), &error, ".chd");
    assert_wrong_argument(pit_task_verify(task, reader, &error), &error, "a new one");
    assert_only_file(NULL, NULL);
}

static void test_format_and_force(void)
{
    for (int is_forced = 0; is_forced <= 1; is_forced++) {
        g_autoptr(Store) store = new_store();
        g_autoptr(PitTask) task = pit_task_new();
        g_autoptr(PitReader) reader = open_disc(store, task, 0, 0);
        g_autoptr(GBytes) old = g_bytes_new("old", 3);

        g_file_set_contents("plain", "old", 3, NULL);
        g_assert_true(pit_task_set_option(task, "format", "iso", NULL));
        g_assert_true(pit_task_set_option(task, "force", is_forced ? NULL : "false", NULL));
        g_assert_cmpint(pit_task_convert(task, reader, "plain", NULL), ==,
                        is_forced ? PIT_OUTCOME_CLEAN : PIT_OUTCOME_FAILED);
        assert_only_file("plain", is_forced ? iso : old);
    }
}

static gpointer convert_to(gpointer path)
{
    g_autoptr(Store) store = new_store();
    g_autoptr(PitTask) task = pit_task_new();
    g_autoptr(PitReader) reader = open_disc(store, task, 0, 0);

    g_assert_cmpint(pit_task_convert(task, reader, path, NULL), ==, PIT_OUTCOME_CLEAN);
    return take_file(path);
}

static void test_side_by_side(void)
{
    GThread *other = g_thread_new("other", convert_to, "a.chd");
    g_autoptr(GBytes) ours = convert_to("b.chd"), theirs = g_thread_join(other);

    g_assert_true(g_bytes_equal(ours, theirs));
}

static gboolean read_after_a_failure(gpointer file, guint64 offset, void *into, gsize size)
{
    const gboolean ok = read_stored(file, offset, into, size);

    ((Handle *)file)->store->unreadable_from = G_MAXUINT64;
    return ok;
}

/* The first bytes tell whether a file is packed. */
static void test_first_read_fails(void)
{
    g_autoptr(Store) store = new_store();
    g_autoptr(PitTask) task = pit_task_new();
    g_autoptr(GError) error = NULL;

    g_hash_table_insert(store->files, g_strdup("disc.bin"), g_bytes_ref(bin));
    store->unreadable_from = 0;
    g_assert_null(pit_task_open_with(task, "disc.bin", open_stored, read_after_a_failure,
                                     close_stored, store, &error));
    g_assert_error(error, PIT_ERROR, PIT_ERROR_IO);
}

static void test_source_after_chdir(void)
{
    g_autoptr(PitTask) task = pit_task_new();
    g_autoptr(GError) error = NULL;

    g_file_set_contents("a.iso", g_bytes_get_data(iso, NULL), (gssize)g_bytes_get_size(iso), NULL);
    g_autoptr(PitReader) reader = pit_task_open(task, "a.iso", NULL);
    g_assert_true(pit_task_set_option(task, "force", NULL, NULL));
    g_assert_true(pit_task_set_option(task, "format", "chd", NULL));
    g_assert_true(g_mkdir("below", 0700) == 0 && g_chdir("below") == 0);
    assert_wrong_argument(pit_task_convert(task, reader, "../a.iso", &error), &error, "the source");
    g_assert_true(g_chdir("..") == 0 && g_rmdir("below") == 0);
    assert_only_file("a.iso", iso);
}

/* Runs the test again in a process where /dev/null is a simulated drive. Returns TRUE there. */
static gboolean has_drive(void)
{
    g_autofree char *folder = g_path_get_dirname(program);
    g_autofree char *simulator = g_build_filename(folder, "libsimdrive.so", NULL);

    if (g_test_subprocess())
        return TRUE;
    if (g_getenv("MESON_EXE_WRAPPER") || !g_file_test(simulator, G_FILE_TEST_EXISTS)) {
        g_test_skip("the simulated drive cannot be loaded");
        return FALSE;
    }
    g_autofree char *options =
        g_strconcat("verify_asan_link_order=0:", g_getenv("ASAN_OPTIONS"), NULL);
    g_setenv("ASAN_OPTIONS", options, TRUE);
    g_setenv("PITLAND_SIM", "disc=mode1:300 audio:150+300;correction=6", TRUE);
    g_setenv("LD_PRELOAD", simulator, TRUE);
    g_test_trap_subprocess(NULL, 0, G_TEST_SUBPROCESS_INHERIT_STDERR);
    g_test_trap_assert_passed();
    return FALSE;
}

static PitReader *open_drive(PitTask *task)
{
    g_assert_true(pit_task_set_option(task, "read-correction", "6", NULL));
    return pit_task_open(task, "/dev/null", NULL);
}

/* `earlier` and `map` may be NULL. */
static PitOutcome read_drive(const char *earlier, const char *map, const char *path, GError **error)
{
    g_autoptr(PitTask) task = pit_task_new();

    g_assert_true(!earlier || pit_task_set_option(task, "refine", earlier, NULL));
    g_assert_true(!map || pit_task_set_option(task, "map", map, NULL));

    g_autoptr(PitReader) drive = open_drive(task);
    return pit_task_convert(task, drive, path, error);
}

static void test_refine_spares_earlier_image(void)
{
    GError *error = NULL;

    if (!has_drive())
        return;
    g_assert_cmpint(read_drive(NULL, NULL, "a.cue", NULL), ==, PIT_OUTCOME_CLEAN);
    assert_wrong_argument(read_drive("a.cue", NULL, "a.cue", &error), &error, "the source");
    assert_wrong_argument(read_drive("a.cue", "a.bin", "a.odi", &error), &error, "the source");
    g_assert_cmpint(read_drive("a.cue", NULL, "a.odi", NULL), ==, PIT_OUTCOME_CLEAN);
    g_assert_cmpint(read_drive("a.odi", NULL, "a.odi", NULL), ==, PIT_OUTCOME_CLEAN);
    g_assert_true(g_remove("a.cue") == 0 && g_remove("a.bin") == 0 && g_remove("a.odi") == 0);
    assert_only_file(NULL, NULL);
}

static void test_drive_read_twice(void)
{
    if (!has_drive())
        return;

    g_autoptr(PitTask) opener = pit_task_new();
    g_autoptr(PitReader) drive = open_drive(opener);
    for (int i = 0; i < 2; i++) {
        g_autoptr(PitTask) task = pit_task_new();

        g_assert_cmpint(pit_task_convert(task, drive, "a.odi", NULL), ==, PIT_OUTCOME_CLEAN);
        g_autofree char *json = pit_task_to_json(task);
        g_assert_nonnull(strstr(json, "\"padded_samples\":6,"));
        g_assert_cmpint(g_remove("a.odi"), ==, 0);
    }
}

static void cancel_midway(guint64 done, G_GNUC_UNUSED guint64 total, const char *activity,
                          gpointer task)
{
    if (done > 0 || activity)
        pit_task_cancel(task);
}

static void test_stopped_drive(void)
{
    if (!has_drive())
        return;

    g_autoptr(PitTask) task = pit_task_new(), retry = pit_task_new();
    g_autoptr(PitReader) drive = open_drive(task);
    g_autoptr(GError) error = NULL;

    pit_task_set_progress(task, cancel_midway, task);
    g_assert_cmpint(pit_task_convert(task, drive, "a.odi", NULL), ==, PIT_OUTCOME_FAILED);
    g_remove("a.odi.partial");
    g_assert_cmpint(pit_task_verify(retry, drive, &error), ==, PIT_OUTCOME_FAILED);
    g_assert_nonnull(strstr(error->message, "open the drive again"));
}

static guint count_threads(void)
{
    g_autoptr(GDir) threads = g_dir_open("/proc/self/task", 0, NULL);
    guint count = 0;

    while (g_dir_read_name(threads))
        count++;
    return count;
}

/* A forked child would wait for one that is left. A joined thread takes a moment to vanish. */
static void test_no_thread_is_left(void)
{
    const guint before = count_threads();

    test_findings();
    for (int tries = 0; tries < 100 && count_threads() > before; tries++)
        g_usleep(G_TIME_SPAN_MILLISECOND);
    g_assert_cmpuint(count_threads(), <=, before);
}

static gboolean read_all_but_sheets(gpointer file, guint64 offset, void *into, gsize size)
{
    return g_bytes_get_size(((Handle *)file)->bytes) > sizeof sheet &&
           read_stored(file, offset, into, size);
}

static void test_sheet_that_cannot_be_read(void)
{
    g_autoptr(Store) store = new_store();
    g_autoptr(PitTask) task = pit_task_new();
    g_autoptr(GError) error = NULL;

    pit_reader_free(open_disc(store, task, 0, 0));
    g_assert_null(pit_task_open_with(task, "in/disc.bin", open_stored, read_all_but_sheets,
                                     close_stored, store, &error));
    g_assert_error(error, PIT_ERROR, PIT_ERROR_IO);
}

static void test_cancel_before_work(void)
{
    g_autoptr(Store) store = new_store();
    g_autoptr(PitTask) task = pit_task_new();
    g_autoptr(PitReader) reader = open_disc(store, task, 0, 0);
    g_autoptr(GError) error = NULL;

    pit_task_cancel(task);
    g_assert_cmpint(pit_task_convert(task, reader, "new/a.odi", &error), ==, PIT_OUTCOME_FAILED);
    g_assert_error(error, PIT_ERROR, PIT_ERROR_CANCELLED);
    assert_only_file(NULL, NULL);
}

int main(int argc, char **argv)
{
    static const char *const images[] = { "a.odi", "a.chd", "a.cue", "a.iso", "a.mds", "a.ccd" };
    static const char *const kinds[] = { "convert", "verify", "repair" };
    g_autofree char *folder = g_dir_make_tmp("pitland-test-XXXXXX", NULL);
    char path[64];

    /* A subprocess is started by this name, from another folder. */
    argv[0] = program = g_canonicalize_filename(argv[0], NULL);
    g_test_init(&argc, &argv, NULL);
    g_assert_cmpint(g_chdir(folder), ==, 0);
    make_disc();
    g_test_add_func("/tasks/no-thread-is-left", test_no_thread_is_left);
    for (gsize i = 0; i < G_N_ELEMENTS(images); i++) {
        g_snprintf(path, sizeof path, "/tasks/from-memory/%s", images[i]);
        g_test_add_data_func(path, images[i], test_every_format_from_memory);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++) {
        g_snprintf(path, sizeof path, "/tasks/cancel-and-progress/%s", kinds[i]);
        g_test_add_data_func(path, kinds[i], test_cancel_and_progress);
    }
    g_test_add_func("/tasks/callbacks-that-fail", test_callbacks_that_fail);
    g_test_add_func("/tasks/stopped-drive", test_stopped_drive);
    g_test_add_func("/tasks/sheet-that-cannot-be-read", test_sheet_that_cannot_be_read);
    g_test_add_func("/tasks/findings", test_findings);
    g_test_add_func("/tasks/repair", test_repair);
    g_test_add_func("/tasks/rip", test_rip);
    g_test_add_func("/tasks/mistakes", test_mistakes);
    g_test_add_func("/tasks/format-and-force", test_format_and_force);
    g_test_add_func("/tasks/side-by-side", test_side_by_side);
    g_test_add_func("/tasks/first-read-fails", test_first_read_fails);
    g_test_add_func("/tasks/source-after-chdir", test_source_after_chdir);
    g_test_add_func("/tasks/refine-spares-earlier-image", test_refine_spares_earlier_image);
    g_test_add_func("/tasks/drive-read-twice", test_drive_read_twice);
    g_test_add_func("/tasks/cancel-before-work", test_cancel_before_work);

    const int status = g_test_run();
    g_rmdir(folder);
    return status;
}
