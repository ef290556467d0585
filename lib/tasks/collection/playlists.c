#include "tasks/collection/playlists.h"

#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "image/locate.h"

/* Redump has "(Disc 2)" and "(Disc B)", and TOSEC "(Disc 2 of 3)". */
#define DISC_TAG "[(\\[](?:Dis[ck]|CD) ?(\\d{1,3}|[A-Z])(?: of \\d+)?[)\\]]"
/* The other tags after it are subtitles, which differ among the discs of one set. */
#define EDITION_TAG " ?\\((?:(Rev|v\\d|Alt)|Beta|Proto|Demo|Sample|Rerelease)[^)]*\\)"

#define MAX_LIST_SIZE 65536

typedef struct {
    char *game;    /* the list's folder, and the name up to the disc's tag */
    char *edition; /* of the tags after that */
    char *rest;    /* all of them */
    gboolean is_revision;
    int number;
    const char *line; /* its path from the list's folder */
    gboolean is_there;
} Disc;

typedef struct {
    GRegex *name, *folder, *edition;
} Patterns;

static void clear_disc(gpointer data)
{
    g_free(((Disc *)data)->game);
    g_free(((Disc *)data)->edition);
    g_free(((Disc *)data)->rest);
}

static void find_edition(const Patterns *patterns, Disc *disc)
{
    g_autoptr(GMatchInfo) match = NULL;
    GString *edition = g_string_new(NULL);

    for (g_regex_match(patterns->edition, disc->rest, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        g_autofree char *tag = g_match_info_fetch(match, 0);

        disc->is_revision = edition->len == 0 && g_match_info_get_match_count(match) > 1;
        g_string_append(edition, tag);
    }
    disc->edition = g_string_free(edition, FALSE);
}

/* Where each disc has a folder of its own, the list goes above those. */
static void add_disc(const Patterns *patterns, const PitEntry *entry, GArray *discs)
{
    const char *path = entry->target, *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    g_autofree char *stem = pit_path_stem(name);
    g_autoptr(GMatchInfo) match = NULL, own_folder = NULL;
    int length = 0;

    if (!g_regex_match(patterns->name, stem, 0, &match) || strpbrk(path, "\r\n"))
        return;
    if (g_regex_match(patterns->folder, entry->folder, 0, &own_folder))
        g_match_info_fetch_pos(own_folder, 0, &length, NULL);

    g_autofree char *title = g_match_info_fetch(match, 1), *number = g_match_info_fetch(match, 2);
    const char *line =
        g_match_info_matches(own_folder) ? name - strlen(entry->folder) + length : name;
    Disc disc = { g_strdup_printf("%.*s%s", (int)(line - path), path, title),
                  .rest = g_match_info_fetch(match, 3),
                  .number = g_ascii_isdigit(*number) ? (int)strtol(number, NULL, 10)
                                                     : g_ascii_toupper(*number) - 'A' + 1,
                  .line = line,
                  .is_there = entry->fate != PIT_FATE_FAILED && entry->fate != PIT_FATE_WAITING };
    find_edition(patterns, &disc);
    g_array_append_val(discs, disc);
}

static int compare_discs(gconstpointer a, gconstpointer b)
{
    const Disc *first = a, *second = b;
    const int order = strcmp(first->game, second->game);

    return order                             ? order
           : first->number != second->number ? first->number - second->number
                                             : strcmp(first->line, second->line);
}

static gboolean has_number(const Disc *discs, guint count, const char *edition, int number,
                           const Disc *but)
{
    for (const Disc *disc = discs; disc < discs + count; disc++) {
        if (disc->number == number && g_str_equal(disc->edition, edition) &&
            (!but || !g_str_equal(disc->line, but->line)))
            return TRUE;
    }
    return FALSE;
}

/* A revision of one disc goes with the first pressing of the others. */
static gboolean goes_with(const Disc *discs, guint count, const Disc *leader, const Disc *disc)
{
    gboolean has_twins = FALSE;

    for (const Disc *other = discs; other < discs + count; other++)
        has_twins |= g_str_equal(other->edition, leader->edition) &&
                     has_number(discs, count, other->edition, other->number, other);
    if (has_twins)
        return g_str_equal(disc->rest, leader->rest);
    return g_str_equal(disc->edition, leader->edition) ||
           (leader->is_revision && !*disc->edition &&
            !has_number(discs, count, leader->edition, disc->number, NULL));
}

static void clear_list(gpointer data)
{
    g_free(((PitDiscList *)data)->path);
    g_string_free(((PitDiscList *)data)->text, TRUE);
}

/* `discs` are those of one title. `seen` has the paths of the lists so far. */
static void add_list(const Disc *discs, guint count, const Disc *leader, GHashTable *seen,
                     GArray *lists)
{
    PitDiscList list = { .text = g_string_new(NULL) };
    gboolean shares_rest = TRUE;
    int members = 0;
    const Disc *last = NULL;

    for (const Disc *disc = discs; disc < discs + count; disc++) {
        if (!goes_with(discs, count, leader, disc))
            continue;
        list.lacks_disc |= !disc->is_there;
        if (last && last->number == disc->number)
            continue;
        /* A line that starts with "#" is a comment. */
        g_string_append_printf(list.text, "%s%s\n",
                               *disc->line == '#' || *disc->line == ' ' ? "./" : "", disc->line);
        shares_rest &= g_str_equal(disc->rest, leader->rest);
        members++;
        last = disc;
    }
    list.path =
        g_strconcat(leader->game, shares_rest ? leader->rest : leader->edition, ".m3u", NULL);
    if (members > 1 && g_hash_table_add(seen, g_strdup(list.path)))
        g_array_append_val(lists, list);
    else
        clear_list(&list);
}

GArray *pit_collection_group_discs(const PitCollection *collection)
{
    const GRegexCompileFlags flags = G_REGEX_RAW | G_REGEX_CASELESS;
    g_autoptr(GRegex) name = g_regex_new("^(.+?) ?" DISC_TAG "(.*)$", flags, 0, NULL),
                      folder =
                          g_regex_new("(?<![^/])(?:[^/]*" DISC_TAG "[^/]*|(?:Dis[ck]|CD) ?\\d+)/$",
                                      flags, 0, NULL),
                      edition = g_regex_new(EDITION_TAG, flags, 0, NULL);
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(Disc));
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    GArray *lists = g_array_new(FALSE, FALSE, sizeof(PitDiscList));

    g_array_set_clear_func(found, clear_disc);
    g_array_set_clear_func(lists, clear_list);
    for (guint i = 0; i < collection->entries->len; i++)
        add_disc(&(Patterns){ name, folder, edition }, collection->entries->pdata[i], found);
    g_array_sort(found, compare_discs);
    for (guint first = 0, count; first < found->len; first += count) {
        const Disc *discs = &g_array_index(found, Disc, first);

        for (count = 1; first + count < found->len && g_str_equal(discs[count].game, discs->game);)
            count++;
        for (guint i = 0; i < count; i++) {
            if (i == 0 || !g_str_equal(discs[i].rest, discs[i - 1].rest))
                add_list(discs, count, &discs[i], seen, lists);
        }
    }
    return lists;
}

/* Whether every line of `part` is one of `whole`. */
static gboolean has_lines(const char *whole, const char *part)
{
    g_auto(GStrv) theirs = g_strsplit_set(whole, "\r\n", -1),
                  ours = g_strsplit_set(part, "\r\n", -1);

    for (char **line = ours; *line; line++) {
        if (**line && !g_strv_contains((const char *const *)theirs, *line))
            return FALSE;
    }
    return TRUE;
}

static char *read_list(const char *path)
{
    g_autoptr(PitSource) source =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? pit_source_open(path, NULL) : NULL;
    g_autofree char *text =
        source && source->size <= MAX_LIST_SIZE ? g_malloc0(source->size + 1) : NULL;

    return text && pit_source_read(source, 0, text, source->size, NULL) ? g_steal_pointer(&text)
                                                                        : NULL;
}

gboolean pit_disc_list_write(const PitDiscList *list, const PitCollection *collection,
                             gboolean *is_written, GError **error)
{
    const PitTaskOptions *options = pit_options_get(collection->setup.options, &pit_task_options);
    g_autofree char *old = read_list(list->path);
    const gboolean grows = old && has_lines(list->text->str, old);

    *is_written = !old || !has_lines(old, list->text->str);
    if (!*is_written)
        return TRUE;
    if (!grows && pit_file_set_has(collection->files, list->path))
        return PIT_FAIL(error, ARGUMENT, "%s: lies among the inputs, and lists other files",
                        list->path);

    g_autoptr(PitFile) file = pit_file_create_in_place(list->path, grows || options->force, error);
    return file && pit_file_append(file, list->text->str, list->text->len, error) &&
           pit_file_commit(file, error);
}
