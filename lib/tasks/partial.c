#include "tasks/partial.h"

#include "base/file.h"

/* The file is made beside what a link leads to, and can be renamed only there. */
char *pit_partial_path(const char *target)
{
    g_autofree char *place = pit_follow_link(target);

    return g_strconcat(place, ".partial", NULL);
}

gboolean pit_partial_check_absent(const PitTask *task, const char *target, GError **error)
{
    g_autofree char *partial = pit_partial_path(target);

    return pit_task_get_options(task)->force || !g_file_test(partial, G_FILE_TEST_EXISTS) ||
           PIT_FAIL(error, EXISTS, "%s: an unfinished image exists; --refine finishes it", partial);
}

gboolean pit_partial_choose(PitTask *task, const char *target, GError **error)
{
    g_autofree char *partial = pit_partial_path(target);
    const gboolean has_partial = g_file_test(partial, G_FILE_TEST_EXISTS);

    if (has_partial && !pit_task_get_options(task)->force &&
        g_file_test(target, G_FILE_TEST_EXISTS))
        return PIT_FAIL(error, EXISTS, "%s: exists beside the unfinished %s", target, partial);
    return pit_task_set_option(task, "refine", has_partial ? partial : target, error);
}
