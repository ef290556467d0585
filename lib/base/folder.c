#include "base/folder.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>

#include "base/error.h"

static int compare_paths(gconstpointer a, gconstpointer b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

GPtrArray *pit_list_folder(const char *folder, GError **error)
{
    DIR *stream = opendir(folder);

    if (!stream) {
        pit_set_errno_error(error, errno, folder, "open");
        return NULL;
    }
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    for (const struct dirent *entry; (entry = readdir(stream));) {
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            g_ptr_array_add(paths, g_build_filename(folder, entry->d_name, NULL));
    }
    closedir(stream);
    g_ptr_array_sort(paths, compare_paths);
    return paths;
}

/* Without a place for the error, a folder that cannot be read is passed over. */
static gboolean sort_out(const char *folder, GPtrArray *files, GPtrArray *folders, GError **error)
{
    g_autoptr(GPtrArray) entries = pit_list_folder(folder, error);

    for (guint i = 0; entries && i < entries->len; i++) {
        const char *path = entries->pdata[i];

        if (!g_file_test(path, G_FILE_TEST_IS_DIR))
            g_ptr_array_add(files, g_strdup(path));
        else if (!g_file_test(path, G_FILE_TEST_IS_SYMLINK))
            g_ptr_array_add(folders, g_strdup(path));
    }
    return entries || !error;
}

GPtrArray *pit_list_files(const char *folder, int depth, GError **error)
{
    g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) folders = g_ptr_array_new_with_free_func(g_free);

    g_ptr_array_add(folders, g_strdup(folder));
    for (guint next = 0; depth >= 0 && next < folders->len; depth--) {
        for (const guint end = folders->len; next < end; next++) {
            if (!sort_out(folders->pdata[next], files, folders, error))
                return NULL;
        }
    }
    g_ptr_array_sort(files, compare_paths);
    return g_steal_pointer(&files);
}

static void clear_listed_file(gpointer data)
{
    g_free(((PitListedFile *)data)->path);
}

GArray *pit_listed_files_new(void)
{
    GArray *files = g_array_new(FALSE, FALSE, sizeof(PitListedFile));

    g_array_set_clear_func(files, clear_listed_file);
    return files;
}
