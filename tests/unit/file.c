/* Files being written: nothing is replaced unasked, and a failure puts everything back. */
#include <glib/gstdio.h>
#include <sys/stat.h>
#include <unistd.h>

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
    g_assert_false(pit_check_readable(".", NULL));
    g_assert_false(pit_check_readable("nowhere", NULL));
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

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/file/refusals-come-first", test_refusals_come_first);
    g_test_add_func("/file/file-that-appears-meanwhile", test_file_that_appears_meanwhile);
    g_test_add_func("/file/failure-puts-back", test_failure_puts_back);
    g_test_add_func("/file/folder-that-goes-meanwhile", test_folder_that_goes_meanwhile);
    g_test_add_func("/file/link-lends-no-mode", test_link_lends_no_mode);
    g_test_add_func("/file/owner-is-kept", test_owner_is_kept);
    return test_run();
}
