/* Files being written: nothing is replaced unasked, and a failure puts everything back. */
#include <errno.h>
#include <glib/gstdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/stream.h"
#include "helpers.h"

static void assert_holds(const char *path, const char *text)
{
    g_autofree char *content = NULL;

    g_assert_true(g_file_get_contents(path, &content, NULL, NULL));
    g_assert_cmpstr(content, ==, text);
}

static PitFile *start(const char *path, gboolean replace)
{
    PitFile *file = pit_file_create(path, replace, NULL);

    g_assert_true(pit_file_append(file, "new", 3, NULL));
    return file;
}

/* See failing_disk.c. It holds until the next call. */
G_GNUC_PRINTF(1, 2) static void refuse(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *calls = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_setenv("PITLAND_REFUSE", calls, TRUE);
}

static void refuse_nothing(void)
{
    g_unsetenv("PITLAND_REFUSE");
}

static void assert_failed_with(GError **error, int number)
{
    g_assert_nonnull(*error);
    assert_contains((*error)->message, g_strerror(number));
    g_clear_error(error);
}

static int count_files(const char *path)
{
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
    int count = 0;

    while (g_dir_read_name(folder))
        count++;
    return count;
}

static mode_t mode_of(const char *path)
{
    struct stat info;

    g_assert_cmpint(stat(path, &info), ==, 0);
    return info.st_mode & 0777;
}

static void test_refusals_come_first(void)
{
    test_write_file("old", "old", -1);
    g_assert_cmpint(symlink("nowhere", "dangling"), ==, 0);
    g_assert_null(pit_file_create("old", FALSE, NULL));
    g_assert_null(pit_file_create("old/below", TRUE, NULL));
    g_assert_null(pit_file_create(".", TRUE, NULL));

    g_autoptr(GError) error = NULL;
    g_assert_null(pit_file_create("dangling", FALSE, &error));
    g_assert_error(error, PIT_ERROR, PIT_ERROR_EXISTS);
    g_assert_null(pit_stream_open(".", NULL, NULL));
    g_assert_null(pit_stream_open("nowhere", NULL, NULL));
    g_assert_false(pit_same_file("nowhere", "nowhere"));
    g_assert_false(pit_same_file("old", "nowhere"));
}

static void test_file_that_appears_meanwhile(void)
{
    g_autoptr(PitFile) sheet = start("sheet", FALSE), data = start("data", FALSE);

    test_write_file("sheet", "another's", -1);
    g_assert_false(pit_files_commit((PitFile *[]){ sheet, data }, 2, NULL));
    assert_holds("sheet", "another's");
    g_assert_false(g_file_test("data", G_FILE_TEST_EXISTS));
}

static void test_failure_puts_back(void)
{
    test_write_file("replaced", "old", -1);

    g_autoptr(PitFile) blocked = start("blocked", TRUE), replaced = start("replaced", TRUE),
                       fresh = start("fresh", TRUE);
    g_assert_cmpint(g_mkdir("blocked", 0777), ==, 0);
    g_assert_false(pit_files_commit((PitFile *[]){ blocked, replaced, fresh }, 3, NULL));
    assert_holds("replaced", "old");
    g_assert_false(g_file_test("fresh", G_FILE_TEST_EXISTS));
}

static void test_folder_that_goes_meanwhile(void)
{
    g_autoptr(PitFile) file = start("gone/file", FALSE);

    /* Without nameless files, the folder is not empty. */
    if (g_rmdir("gone") == 0)
        g_assert_false(pit_file_commit(file, NULL));
}

static void test_link_lends_no_mode(void)
{
    struct stat info;

    g_assert_cmpint(symlink("nowhere", "link"), ==, 0);

    g_autoptr(PitFile) file = pit_file_create_in_place("link", TRUE, NULL);
    g_assert_true(pit_file_commit(file, NULL));
    g_assert_cmpint(lstat("link", &info), ==, 0);
    g_assert_cmpint(info.st_mode & (S_IFMT | 0111), ==, S_IFREG);
}

static void test_owner_is_kept(void)
{
    struct stat info;

    test_write_file("theirs", "old", -1);
    if (chown("theirs", 1234, 1234) != 0) {
        g_test_skip("only root may give a file away");
        return;
    }
    g_autoptr(PitFile) file = start("theirs", TRUE);
    g_assert_true(pit_file_commit(file, NULL));
    g_assert_cmpint(stat("theirs", &info), ==, 0);
    g_assert_cmpint(info.st_uid, ==, 1234);
}

static void test_first_failure_ends_the_commit(void)
{
    test_write_file("first", "old", -1);

    g_autoptr(PitFile) first = start("first", TRUE), last = start("last", TRUE);
    g_assert_cmpint(g_mkdir("last", 0777), ==, 0);
    g_assert_false(pit_files_commit((PitFile *[]){ first, last }, 2, NULL));
    assert_holds("first", "old");
}

/* On a full disk, a folder may have no room for another name. */
static void test_no_room_for_names(void)
{
    static const char *const calls[] = { "linkat", "rename:full/a", "rename:full/b" };
    g_autoptr(GError) error = NULL;

    g_assert_cmpint(g_mkdir("full", 0777), ==, 0);
    test_write_file("full/a", "old", -1);
    test_write_file("full/b", "old", -1);
    for (gsize i = 0; i < G_N_ELEMENTS(calls); i++) {
        g_autoptr(PitFile) a = start("full/a", TRUE), b = start("full/b", TRUE);

        /* Files that have had names from the start need no link. */
        if (i == 0 && count_files("full") > 2)
            continue;
        refuse("%s=%d", calls[i], ENOSPC);
        g_assert_false(pit_files_commit((PitFile *[]){ a, b }, 2, &error));
        assert_failed_with(&error, ENOSPC);
        if (i == 0) {
            g_assert_false(pit_file_commit(a, &error));
            assert_failed_with(&error, ENOSPC);
        }
        refuse_nothing();
        assert_holds("full/a", "old");
        assert_holds("full/b", "old");
    }
    g_assert_cmpint(count_files("full"), ==, 2);
}

static void test_one_file_is_replaced_in_one_step(void)
{
    test_write_file("single", "old", -1);

    g_autoptr(PitFile) file = start("single", TRUE);
    refuse("rename:single=%d", EIO);
    g_assert_true(pit_files_commit(&file, 1, NULL));
    refuse_nothing();
    assert_holds("single", "new");
}

/* As NFS and FUSE are. */
static void test_plain_file_system(void)
{
    static const int numbers[] = { EINVAL, ENOSYS };

    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++) {
        g_autoptr(GError) error = NULL;

        refuse("open:O_TMPFILE=%d fsync=%d renameat2=%d", EOPNOTSUPP, EINVAL, numbers[i]);

        PitFile *file = start("plain/file", FALSE), *rival = start("plain/file", FALSE);
        g_assert_cmpint(count_files("plain"), ==, 2);
        g_assert_true(pit_file_append(rival, "er", 2, NULL));
        g_assert_true(pit_file_commit(file, NULL));
        g_assert_false(pit_file_commit(rival, &error));
        g_assert_error(error, PIT_ERROR, PIT_ERROR_EXISTS);
        assert_contains(error->message, "already exists");
        pit_file_free(file);
        pit_file_free(rival);
        assert_holds("plain/file", "new");
        g_assert_cmpint(count_files("plain"), ==, 1);
        g_assert_cmpint(g_remove("plain/file"), ==, 0);
    }
    refuse_nothing();
}

static void test_failures_are_told(void)
{
    g_autoptr(PitFile) file = start("failing", FALSE);
    g_autoptr(GBytes) patch = g_bytes_new_static("x", 1);
    g_autoptr(GError) error = NULL;

    refuse("mkdir=%d", EROFS);
    g_assert_null(pit_file_create("folder/file", FALSE, &error));
    assert_failed_with(&error, EROFS);
    refuse("ftruncate=%d", EFBIG);
    g_assert_false(pit_file_skip(file, 10, &error));
    assert_failed_with(&error, EFBIG);
    refuse("lseek=%d", EIO);
    g_assert_false(pit_file_skip(file, 10, &error));
    assert_failed_with(&error, EIO);
    g_assert_false(pit_file_patch(file, 0, patch, &error));
    assert_failed_with(&error, EIO);

    g_setenv("PITLAND_FAIL", "full:0", TRUE);
    refuse("fsync=%d", EIO);
    g_assert_false(pit_file_patch(file, 0, patch, &error));
    assert_failed_with(&error, ENOSPC);
    g_unsetenv("PITLAND_FAIL");
    g_assert_false(pit_file_commit_as(file, "failing", &error));
    assert_failed_with(&error, EIO);

    refuse("renameat2=%d", EDQUOT);
    g_assert_false(pit_file_commit(file, &error));
    assert_failed_with(&error, EDQUOT);
    g_assert_false(pit_file_commit_as(file, "missing/file", &error));
    assert_failed_with(&error, ENOENT);
    refuse_nothing();
    g_assert_false(g_file_test("failing", G_FILE_TEST_EXISTS));
}

static mode_t mode_after_replacing(const char *path)
{
    g_autoptr(PitFile) file = start(path, TRUE);

    g_assert_true(pit_file_commit(file, NULL));
    refuse_nothing();
    return mode_of(path);
}

static void test_rights_stay_with_their_group(void)
{
    test_write_file("shared", "old", -1);
    g_assert_cmpint(chmod("shared", 0764), ==, 0);
    refuse("chown=%d", EPERM);
    g_assert_cmpint(mode_after_replacing("shared"), ==, 0764);
    refuse("chown=%d chgrp=%d", EPERM, EPERM);
    g_assert_cmpint(mode_after_replacing("shared"), ==, 0704);
    refuse("lstat:shared=%d", EIO);
    g_assert_cmpint(mode_after_replacing("shared") & 0100, ==, 0);
}

static void test_same_file(void)
{
    test_write_file("one", "", 0);
    g_assert_true(pit_same_file("one", "./one"));
    refuse("stat:one=%d", EIO);
    g_assert_false(pit_same_file("one", "./one"));
    g_assert_false(pit_same_file("./one", "one"));
    refuse("mount:one=0");
    g_assert_false(pit_same_file("one", "./one"));
    refuse_nothing();
}

/* Only /proc can give a nameless file a name. */
static void test_without_proc(void)
{
    refuse("access:/proc/self/fd=%d linkat=%d", ENOENT, ENOENT);

    g_autoptr(PitFile) file = start("named", FALSE);
    g_assert_true(pit_file_commit(file, NULL));
    refuse_nothing();
    assert_holds("named", "new");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/file/refusals-come-first", test_refusals_come_first);
    g_test_add_func("/file/file-that-appears-meanwhile", test_file_that_appears_meanwhile);
    g_test_add_func("/file/failure-puts-back", test_failure_puts_back);
    g_test_add_func("/file/folder-that-goes-meanwhile", test_folder_that_goes_meanwhile);
    g_test_add_func("/file/link-lends-no-mode", test_link_lends_no_mode);
    g_test_add_func("/file/owner-is-kept", test_owner_is_kept);
    g_test_add_func("/file/first-failure-ends-the-commit", test_first_failure_ends_the_commit);
    g_test_add_func("/file/no-room-for-names", test_no_room_for_names);
    g_test_add_func("/file/one-file-is-replaced-in-one-step",
                    test_one_file_is_replaced_in_one_step);
    g_test_add_func("/file/plain-file-system", test_plain_file_system);
    g_test_add_func("/file/failures-are-told", test_failures_are_told);
    g_test_add_func("/file/rights-stay-with-their-group", test_rights_stay_with_their_group);
    g_test_add_func("/file/same-file", test_same_file);
    g_test_add_func("/file/without-proc", test_without_proc);
    return test_run();
}
